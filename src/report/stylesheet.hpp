#pragma once

#include <string_view>

namespace episteer::report {

constexpr std::string_view stylesheet = R"css(
:root { --ink: #1f2933; --muted: #52606d; --rule: #dfe3e8; --wash: #f5f7f9; --accent: #0b6399; }
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; }
body {
  margin: 0 auto; padding: 3rem 1rem 5rem; max-width: 50rem; color: var(--ink); background: #fff;
  font: 1rem/1.55 system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif;
  overflow-wrap: break-word;
}
h1, h2 { font-family: Charter, Georgia, Cambria, serif; font-weight: 600; line-height: 1.2; }
h1 { margin: 0; font-size: clamp(1.6rem, 5vw, 2.2rem); }
h2 {
  margin: 3.5rem 0 1rem; padding-bottom: .4rem; border-bottom: 1px solid var(--rule);
  font-size: 1.5rem;
}
h2 .number { margin-right: .6em; color: #7b8794; }
h3 { margin: 2rem 0 .5rem; font-size: 1.1rem; line-height: 1.3; }
header p { margin: .6rem 0 0; color: var(--muted); }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
ul { padding-left: 1.25rem; }
li { margin: .3rem 0; }
sub, sup { font-size: 78%; line-height: 0; }
code { font: .9em ui-monospace, Menlo, Consolas, monospace; }

#findings h2, nav h2 { margin-top: 2.2rem; }
.findings { display: grid; grid-template-columns: 9.5rem minmax(0, 1fr); gap: 0 1rem; }
.findings + .findings { margin-top: .5rem; padding-top: .5rem; border-top: 1px solid #eef1f4; }
.findings > a { margin-top: .4rem; font-size: .875rem; font-weight: 600; }
.findings ul { margin: 0; }
nav ol { margin: 0; padding: 0; columns: 15rem; list-style: decimal inside; color: var(--muted); }
nav li { margin: 0; padding: .15rem 0; break-inside: avoid; }

.note, .warning, .error {
  margin: .8rem 0; padding: .6rem .9rem; border-left: 3px solid; border-radius: 0 4px 4px 0;
  font-size: .94rem;
}
.note { border-color: #7fb3d5; background: #f1f7fb; }
.warning { border-color: #e69f00; background: #fff8e8; }
.error { border-color: #c2410c; background: #fdf0ea; white-space: pre-wrap; }

dl { display: grid; grid-template-columns: fit-content(50%) minmax(0, 1fr); gap: .3rem 1.5rem; }
dt { color: var(--muted); }
dd { margin: 0; }

figure { margin: 1.8rem 0; }
figcaption, .data { color: var(--muted); font-size: .875rem; line-height: 1.45; }
figcaption { margin: .5rem 0; }
figcaption b { color: var(--ink); }
.file { margin-left: .3em; font-size: .75rem; white-space: nowrap; }
svg { display: block; margin: 0 auto; min-width: var(--least); max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
/* A shadow shows at the right edge while there is more to scroll to. */
.scroll, .formula {
  background: linear-gradient(to left, #fff 50%, #fff0) right / 2rem 100% no-repeat local,
    linear-gradient(to left, #1f293330, #fff0) right / .7rem 100% no-repeat scroll;
}
.scroll.long { max-height: 36rem; }
.phone { display: none; }

table {
  min-width: min(100%, 26rem); border-collapse: collapse; border-bottom: 1px solid var(--muted);
  font-size: .875rem; line-height: 1.35; font-variant-numeric: tabular-nums;
}
th, td { padding: .35rem .65rem; text-align: left; vertical-align: top; }
th {
  position: sticky; top: 0; background: #fff; vertical-align: bottom; font-weight: 600;
  box-shadow: inset 0 1px var(--muted), inset 0 -1px var(--muted);
}
tbody tr:nth-child(even) { background: var(--wash); }
.numeric { text-align: right; }
td.numeric, td.short { white-space: nowrap; }
td.prose { min-width: 10rem; overflow-wrap: anywhere; }

.formula { margin: .2rem 0; padding: .3rem 0 .3rem 3rem; text-indent: -2rem; overflow: auto hidden; }
math {
  margin: .15rem 0; text-indent: 0; font-size: 1.05rem; math-style: normal;
  font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math;
}
pre {
  padding: .8rem 1rem; overflow-x: auto; border-radius: 4px; background: var(--wash);
  font: .8rem/1.5 ui-monospace, Menlo, Consolas, monospace;
}
details { margin: .8rem 0; padding: .5rem .9rem; border: 1px solid var(--rule); border-radius: 4px; }
summary { color: var(--accent); cursor: pointer; }

@media screen and (max-width: 34rem) {
  body { padding-top: 1.5rem; font-size: .95rem; }
  .findings { display: block; }
  .desktop { display: none; }
  .phone { display: block; }
  .formula { padding-left: 1rem; text-indent: -1rem; }
  math { font-size: .95rem; }
  th, td { padding: .35rem .45rem; }
  td.short, td.prose { min-width: 0; white-space: normal; }
  dd { overflow-wrap: anywhere; }
  dl { grid-template-columns: fit-content(60%) minmax(0, 1fr); }
  .cards, .cards tbody { display: block; }
  .cards { border-top: 1px solid var(--muted); }
  .cards thead, .cards td:empty { display: none; }
  .cards tr { display: flex; flex-wrap: wrap; padding: .3rem 0; }
  .cards td { min-width: 25%; padding: .15rem .45rem; text-align: left; overflow-wrap: anywhere; }
  .cards td::before {
    content: attr(data-label); display: block; color: var(--muted); font-size: .75rem;
  }
  .cards td:first-child { width: 100%; font-weight: 600; }
  .cards td:first-child::before { display: inline; margin-right: .4em; font-weight: 400; }
  .cards td[data-label=""]::before { display: none; }
  details { padding: .5rem; }
}
/* A table that is wider than the text takes the right margin before it scrolls. */
@media screen and (min-width: 52rem) {
  figure:not(.chart) .scroll { width: min-content; min-width: 100%; max-width: calc(50vw + 23rem); }
}
@media screen and (min-width: 82rem) {
  nav {
    position: fixed; top: 1.2rem; left: calc(50% - 40rem); width: 13.5rem; max-height: 90vh;
    overflow-y: auto; font-size: .875rem;
  }
  nav h2 { border: 0; margin-bottom: 0; font-size: 1rem; }
  nav ol { columns: auto; padding-left: 1.8em; list-style-position: outside; }
}
@media print {
  body { padding: 0; max-width: none; font-size: 10pt; print-color-adjust: exact; }
  h2, h3, summary, figcaption:first-child { break-after: avoid; }
  .chart, tr, .formula, .note, .warning, .error { break-inside: avoid; }
  .scroll.long { max-height: none; }
  svg { min-width: 0; max-height: 22cm; }
  pre { white-space: pre-wrap; }
  nav, .file { display: none; }
  .scroll, .formula { background: none; overflow: visible; }
  details::details-content { content-visibility: visible; }
}
)css";

}  // namespace episteer::report
