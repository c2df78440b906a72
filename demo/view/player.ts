import { formatNumber } from 'riccati-gpu/plots';
import { byId } from './dom.js';

/** How long a run takes to play, and how long its last frame stays. */
const PLAY_MILLISECONDS = 10_000;
const REST_MILLISECONDS = 800;

/** Plays, pauses and scrubs through the frames of a run. */
export class Player {
  private times: readonly number[] = [];
  private playing = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  private timer?: ReturnType<typeof setTimeout>;
  private held = true;
  private readonly button = byId<HTMLButtonElement>('play');
  private readonly slider = byId<HTMLInputElement>('scrub');

  constructor(private readonly onFrame: (frame: number) => void) {
    this.button.onclick = () => this.setPlaying(!this.playing);
    this.slider.oninput = () => this.setPlaying(false);
  }

  /** A paused player keeps its place, so that an edit's effect at one time can be seen. */
  load(times: readonly number[]): void {
    const share = this.playing ? 0 : this.slider.valueAsNumber / Number(this.slider.max);
    this.times = times;
    this.slider.max = String(Math.max(1, times.length - 1));
    this.slider.valueAsNumber = Math.round(share * (times.length - 1));
    this.button.disabled = this.slider.disabled = times.length === 0;
  }

  /** Stops the clock while the frames are out of date, which leaves the processor to the solve. */
  hold(held: boolean): void {
    this.held = held;
    this.refresh();
  }

  refresh(): void {
    clearTimeout(this.timer);
    this.button.textContent = this.playing ? 'Pause' : 'Play';
    const { length } = this.times;
    if (length === 0) return void (byId('time').textContent = 't = 0');
    const frame = this.slider.valueAsNumber;
    const time = this.times[frame];
    this.slider.ariaValueText = byId('time').textContent = `t = ${formatNumber(time, 3)}`;
    this.onFrame(frame);
    if (!this.playing || this.held) return;
    const delay = PLAY_MILLISECONDS / length + (frame === length - 1 ? REST_MILLISECONDS : 0);
    this.timer = setTimeout(() => {
      this.slider.valueAsNumber = (frame + 1) % length;
      this.refresh();
    }, delay);
  }

  private setPlaying(playing: boolean): void {
    this.playing = playing;
    this.refresh();
  }
}
