/** The style sheet of the report. On a phone, each row of the table becomes a small card. */
export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --muted: #59626d; --rule: #dde1e6;
  --band: #f4f6f8; --good: #17733b; --bad: #b3261e; --warn: #946300; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #14171c; --ink: #e4e7eb; --muted: #a0a9b4; --rule: #303640;
    --band: #1d2128; --good: #62cc8a; --bad: #ff8f85; --warn: #e0b040; }
}
* { box-sizing: border-box; }
body { max-width: 1252px; margin: 0 auto; padding: 32px 24px 64px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0 0 16px; font-size: 26px; line-height: 1.25; }
h2 { margin: 44px 0 12px; padding-bottom: 6px; border-bottom: 1px solid var(--rule); font-size: 20px; break-after: avoid; }
dl, dd, figure, p { margin: 0; }
sup { font-size: 75%; line-height: 0; }
section > p { color: var(--muted); font-size: 14px; }
.facts { display: flex; flex-wrap: wrap; gap: 10px 36px; }
.facts div { min-width: 0; }
.facts dt { color: var(--muted); font-size: 13px; }
.notices { margin: 0; padding: 10px 16px 10px 32px; border-left: 3px solid var(--warn); background: var(--band); }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; text-align: right; vertical-align: baseline; white-space: nowrap; font-weight: normal; }
tr > :nth-child(-n + 2) { text-align: left; }
tbody tr { border-bottom: 1px solid var(--rule); }
thead th, .verdict, tbody th { white-space: normal; }
thead th, .absent { color: var(--muted); }
.mesh th { background: var(--band); font-weight: 600; }
.swatch { display: inline-block; width: 16px; height: 3px; margin-right: 8px; vertical-align: middle; print-color-adjust: exact; }
.verdict { font-weight: 600; }
.stable { color: var(--good); }
.doubtful { color: var(--warn); }
.unstable { color: var(--bad); }
.unavailable, .reason { color: var(--muted); }
.reason { max-width: 0; text-align: left; white-space: normal; overflow-wrap: anywhere; }
.meanings { display: grid; grid-template-columns: max-content 1fr; gap: 2px 16px; margin: 16px 10px 0;
  color: var(--muted); font-size: 13px; }
.meanings dt { font-weight: 600; }
.formula { font-size: 17px; }
.terms { columns: 270px; column-gap: 32px; margin-top: 14px; font-size: 14px; }
.terms div { padding-bottom: 10px; break-inside: avoid; }
.terms dt, .aside { color: var(--muted); font-size: 13px; }
.terms b { font-weight: 600; }
.written { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: 93%; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(330px, 100%), 1fr)); gap: 32px; margin: 24px 0 32px; }
figure { max-width: 460px; break-inside: avoid; }
figure svg { display: block; width: 100%; height: auto; }
h3 { margin: 0 0 6px; font-size: 15px; }
figcaption { margin-top: 4px; color: var(--muted); font-size: 13px; }
figcaption code { display: block; margin-top: 2px; font-size: 12px; }
@media (max-width: 1000px) {
  body { padding: 20px 14px 40px; }
  h1 { font-size: 22px; }
  table, tbody { display: block; }
  thead, .absent { display: none; }
  tbody tr { display: grid; grid-template-columns: repeat(3, 1fr); gap: 4px 8px; padding: 8px; }
  th, td { padding: 0; text-align: left; }
  tbody th { grid-column: span 2; font-weight: 600; }
  .mesh { background: var(--band); }
  .mesh th, .reason { grid-column: 1 / -1; max-width: none; }
  .number::before { content: attr(data-heading); display: block; color: var(--muted); font-size: 12px; }
  .meanings { display: block; margin-inline: 8px; }
  .meanings dd { margin-bottom: 6px; }
}
`;
