import { CHECKS, type Finding, isAlarm, STATUSES, tally } from "./finding";
import { describePath, drawPath, type RigPath } from "./path";
import type { SequenceReport } from "./report";

/** Text that is HTML already. Anything else that `html` is given gets escaped, so dataset text cannot be forgotten. */
class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | Markup[] | string | number | undefined;

function textOf(part: Part): string {
  if (Array.isArray(part)) return part.map(textOf).join("\n");
  if (part instanceof Markup) return part.text;
  return String(part ?? "").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(literals.map((literal, at) => literal + textOf(parts[at])).join(""));
}

const STYLE = html`
:root { color-scheme: light dark; font: 14px/1.45 system-ui, sans-serif; }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
table { width: 100%; margin: 0.75rem 0; border-collapse: collapse; }
th, td { padding: 0.35rem 0.6rem; border-bottom: 1px solid #8884; text-align: left; vertical-align: top; }
th, small, figcaption, .skipped { color: #5c6370; }
.fail { color: #c01c28; font-weight: 600; }
.warn { color: #8a5a00; font-weight: 600; }
.pass { color: #1a7f37; }
@media (prefers-color-scheme: dark) {
  th, small, figcaption, .skipped { color: #9aa3b0; }
  .fail { color: #ff7b72; }
  .warn { color: #e3b341; }
  .pass { color: #56d364; }
}
summary { cursor: pointer; }
figure { margin: 1rem 0; }
svg { max-width: 100%; border: 1px solid #8884; border-radius: 6px; }
`;

function pathFigure(path: RigPath): Markup {
  const [width, height] = [480, 240];
  const { line, start, scaleBar } = drawPath(path, width, height);
  return html`<figure>
<svg width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="The path from above">
<polyline points="${line}" fill="none" stroke="#3584e4" stroke-width="2" stroke-linejoin="round"/>
<circle cx="${start[0]}" cy="${start[1]}" r="5" fill="#2ea043"/>
<path d="M8 ${height - 10}h${scaleBar.pixels}" stroke="currentColor"/>
<text x="${scaleBar.pixels + 14}" y="${height - 6}" font-size="11" fill="currentColor">${scaleBar.label}</text>
</svg>
<figcaption>${describePath(path)}</figcaption>
</figure>`;
}

function table(findings: Finding[]): Markup | undefined {
  if (findings.length === 0) return undefined;
  const rows = findings.map(
    ({ status, check, sensor, frame, message }) =>
      html`<tr><td class="${status}">${status}<td>${CHECKS[check]}<td>${sensor}<td>${frame}<td>${message}`,
  );
  return html`<table><tr><th>Status<th>Check<th>Sensor<th>Frame<th>Finding\n${rows}</table>`;
}

function patchList(patches: string[]): Markup {
  return html`<p class="warn">Checked with What If applied, not as the recording is stored:</p>
<ul>${patches.map((sentence) => html`<li>${sentence}`)}</ul>`;
}

function section({ id, format, path, patches, addOns, findings }: SequenceReport, index: number): Markup {
  const alarms = STATUSES.flatMap((status) =>
    findings.filter((finding) => isAlarm(finding) && finding.status === status),
  );
  return html`<section id="sequence-${index}">
<h2>${id} <small>${format}</small></h2>
${addOns && html`<p class="warn">Checked with add-ons: ${addOns.join(" ")}</p>`}
${patches && patchList(patches)}
<p>${tally(findings)}</p>
${table(alarms)}
${path && pathFigure(path)}
<details><summary>Passed and skipped</summary>${table(findings.filter((finding) => !isAlarm(finding)))}</details>
</section>`;
}

function contents(reports: readonly SequenceReport[]): Markup {
  const rows = reports.map(({ id, findings }, index) => {
    const worst = STATUSES.find((status) => findings.some((finding) => finding.status === status));
    return html`<tr><td class="${worst}">${worst}<td><a href="#sequence-${index}">${id}</a><td>${tally(findings)}`;
  });
  return html`<table><tr><th>Status<th>Sequence<th>Findings\n${rows}</table>`;
}

/** One page without scripts, which asks nothing of any host. */
export function reportHtml(reports: readonly SequenceReport[]): string {
  const subject = reports.length === 1 ? reports[0].id : `${reports.length} sequences`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Health of ${subject}</title>
<style>${STYLE}</style>
<h1>Rigscope health report</h1>
${reports.length > 1 ? contents(reports) : undefined}
${reports.map(section)}
</html>
`.text;
}
