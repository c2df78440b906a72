import type { BackendChoice, Box, Comparison, PlantFeedback, RiccatiError } from 'riccati-gpu';
import { type Draft, fileKey, lacksFile } from './model/draft.js';
import { linkExcess } from './model/limits.js';
import { writeLink } from './model/link.js';
import { withBoxes } from './model/sites.js';
import { Preview } from './preview.js';
import { byId, element } from './view/dom.js';
import { offerDownloads } from './view/downloads.js';
import { Form } from './view/form.js';
import { Results } from './view/results.js';
import { describePlacement, describeStage, describeStop, SearchControls } from './view/search.js';
import { type SiteEdit, SiteEditor } from './view/site-editor.js';
import { describeSolution, Status } from './view/status.js';
import { call } from './worker/client.js';

/** Typing, or holding an arrow key, starts a solve only after this pause. */
const PAUSE_MILLISECONDS = 350;

/** On a larger mesh, the model for approximate answers is built only when an actuator moves. */
const MOST_NODES_UNASKED = 20_000;

function backendInAddress(): BackendChoice {
  const choice = new URLSearchParams(location.search).get('backend');
  return choice === 'gpu' || choice === 'cpu' ? choice : 'auto';
}

function showNotices(notices: readonly (string | undefined)[]): void {
  byId('notices').replaceChildren(
    ...[...new Set(notices)].flatMap((text) => (text ? [element('li', {}, text)] : [])),
  );
}

/** Holds the draft, and keeps the address, the solve and the views in step with it. */
export class Experiment {
  draft!: Draft;
  private choice = backendInAddress();
  private controller = new AbortController();
  private timer?: ReturnType<typeof setTimeout>;
  /** Present while a search for places runs. It ends the search, and solves with the best places so far. */
  private keepBest?: () => void;
  private readonly form = new Form((change) => this.draft && this.edit(change(this.draft)));
  private readonly results = new Results();
  private readonly preview = new Preview((answer, isLatest) => this.results.approximate(answer, isLatest));
  private readonly editor = new SiteEditor(this.results.overlays, {
    draft: () => this.draft,
    edit: (edit) => this.editSites(edit),
    release: () => this.solve(),
  });
  private readonly searchControls = new SearchControls(() =>
    this.keepBest ? this.keepBest() : this.search(),
  );
  private readonly status = new Status(byId('status'), {
    label: 'Solve',
    start: () => this.solve(),
    cancel: () => (this.keepBest ? this.keepBest() : this.cancel()),
  });

  constructor(private readonly onSolve: () => void) {
    this.status.set('busy', 'Loading the solver…');
    this.form.offerBackend(this.choice, (choice) => {
      this.choice = choice;
      if (this.draft) this.edit(this.draft);
    });
  }

  /** Shows a new problem in the form, without solving it. */
  show(draft: Draft): void {
    this.draft = draft;
    this.form.show(draft);
    this.editor.clear();
    this.searchControls.allow(false);
    this.dropApproximation();
    this.offer();
  }

  open(draft: Draft, source?: 'link'): void {
    this.show(draft);
    void this.solve({ source });
  }

  cancel(): void {
    this.stop();
    this.preview.discard();
    if (this.status.busy) this.status.set('cancelled', 'Cancelled.');
  }

  /** Shows an error that leaves the problem as it was. */
  readonly alert = (error: unknown): void => {
    byId('alert').textContent = (error as Error).message;
    byId('alert').scrollIntoView({ block: 'nearest' });
  };

  /** Stops, because a link could not be opened. */
  refuse(error: unknown): void {
    this.stop();
    this.alert(error);
    this.status.set('failed', 'The link was not opened.');
  }

  /** Ends the solve with an error, shown at its field if it has one. */
  private fail(error: unknown): void {
    const { code, key, message } = error as RiccatiError;
    const label = this.form.showError(code === 'no-adapter' ? 'backend' : key, message);
    if (!label) this.alert(error);
    this.dropApproximation();
    const state = lacksFile(this.draft) ? `Waiting for the ${fileKey(this.draft.problem)}.` : 'Not solved.';
    this.status.set('failed', label ? `Not solved: see the message at “${label}”.` : state);
  }

  private take(draft: Draft): void {
    if (draft !== this.draft) byId<HTMLSelectElement>('preset').value = '';
    this.draft = draft;
  }

  private edit(draft: Draft): void {
    this.take(draft);
    this.dropApproximation();
    this.restart();
    this.timer = setTimeout(() => this.solve(), PAUSE_MILLISECONDS);
  }

  private editSites({ draft, boxes, isHeld }: SiteEdit): void {
    this.take(draft);
    this.restart();
    if (boxes) this.askApproximation(boxes);
    else this.dropApproximation();
    if (isHeld) return this.status.set('busy', 'Let go for the verified answer.');
    this.form.show(draft, this.editor.dimension);
    this.timer = setTimeout(() => this.solve(), PAUSE_MILLISECONDS);
  }

  private askApproximation(boxes: readonly Box[]): void {
    this.results.awaitApproximation();
    this.preview.ask(this.draft, boxes);
  }

  private dropApproximation(): void {
    this.preview.clear();
    this.results.approximate(undefined);
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.controller.abort();
    this.keepBest = undefined;
    this.searchControls.setRunning(false);
  }

  /** Ends the older work, and marks what is shown as out of date. */
  private restart(): AbortSignal {
    this.stop();
    this.status.set('busy', 'Starting…');
    this.results.setStale();
    showNotices([]);
    this.offer();
    return (this.controller = new AbortController()).signal;
  }

  private offer(comparison?: Comparison<PlantFeedback>): void {
    if (this.draft) offerDownloads(this.draft, comparison, this.alert);
  }

  /** Gives a notice if the address cannot hold all of the problem. */
  private async writeAddress(signal: AbortSignal): Promise<string | undefined> {
    const { fragment, notice } = await writeLink(this.draft);
    signal.throwIfAborted();
    const address = new URL(location.href);
    address.hash = fragment;
    if (this.choice === 'auto') address.searchParams.delete('backend');
    else address.searchParams.set('backend', this.choice);
    history.replaceState(null, '', address);
    return notice;
  }

  /** The draft follows the best places as they are found, so whatever ends the search keeps them. */
  private async search(): Promise<void> {
    const { draft, choice } = this;
    const { marks } = this.editor;
    const { aim } = this.searchControls;
    const signal = this.restart();
    this.onSolve();
    const moveTo = (boxes: readonly Box[]): void => {
      this.take(withBoxes(draft, marks, boxes));
      this.editor.showMarks({ ...marks, actuator: boxes });
      this.askApproximation(boxes);
      this.offer();
    };
    let best: number | undefined;
    this.keepBest = () => void this.solve({ told: [describeStop(aim, best)] });
    this.searchControls.setRunning(true);
    this.status.set('busy', 'Starting the search…', 'Stop');
    try {
      const placement = await call(
        'place',
        { draft, choice, aim },
        {
          signal,
          onProgress: (progress) => {
            this.status.progress({ ...progress, stage: describeStage(aim, progress.stage) });
            if (progress.boxes && progress.cost !== best) moveTo(progress.boxes);
            best = progress.cost;
          },
        },
      );
      moveTo(placement.boxes);
      await this.solve({ told: [describePlacement(placement), ...placement.notices] });
    } catch (error) {
      if (signal.aborted) return;
      moveTo(marks.actuator);
      void this.solve();
      this.alert(error);
    }
  }

  private async solve({ told = [], source }: { told?: string[]; source?: 'link' } = {}): Promise<void> {
    if (!this.draft) return location.reload();
    const { draft, choice } = this;
    const signal = this.restart();
    this.onSolve();
    this.form.clearErrors();
    byId('alert').textContent = '';
    try {
      const notices = [...told, ...(draft.changes ?? []), await this.writeAddress(signal)];
      showNotices(notices);
      const { domain, sizes } = await call('survey', { draft, source }, { signal });
      const boxes = domain.marks.actuator;
      this.form.setDimension(draft, domain.mesh.dimension);
      this.results.expect(domain);
      this.editor.show(domain);
      this.searchControls.allow(boxes.length > 0);
      const excess = linkExcess(sizes);
      if (excess) notices.push(`A link to this problem will not start by itself: it ${excess}.`);
      // Beside the solve, so that the first drag need not wait for it.
      if (boxes.length > 0 && sizes.nodes <= MOST_NODES_UNASKED) this.preview.prepare(draft, boxes);
      const job = { draft, choice, nodes: sizes.nodes };
      const solution = await call('solve', job, { signal, onProgress: this.status.progress });
      this.preview.clear();
      this.results.show(domain, solution.comparison);
      this.offer(solution.comparison);
      showNotices([...notices, ...solution.comparison.notices]);
      this.status.set('done', describeSolution(solution));
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
  }
}
