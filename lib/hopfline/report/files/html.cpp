#include "hopfline/report/files/html.hpp"

#include <fmt/format.h>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/hopfline.hpp"
#include "hopfline/report/words/equations.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

constexpr std::string_view style = R"(
body { font: 16px/1.5 Helvetica, Arial, sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em; color: #111; }
h2 { border-bottom: 1px solid #bbb; margin-top: 1.6em; }
pre { background: #f4f4f4; padding: 0.8em; white-space: pre-wrap; overflow-wrap: anywhere; }
.wide { overflow-x: auto; margin: 1em 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.7em; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }
th { border-bottom-color: #111; }
figure { display: inline-block; vertical-align: top; margin: 0.5em 1em 1em 0; max-width: 100%; }
svg { max-width: 100%; height: auto; cursor: crosshair; }
.equation { overflow-x: auto; overflow-y: hidden; padding: 0.2em 0; margin: 0.4em 0; font-size: 18px; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", "Noto Sans Math", math; }
.warning { border-left: 3px solid #e69f00; padding-left: 0.7em; }
figcaption { font-size: 14px; color: #444; }
#readout { position: fixed; pointer-events: none; background: #111; color: #fff; font-size: 13px; padding: 2px 6px; }
)";

constexpr std::string_view script = R"(
const readout = document.getElementById("readout");
for (const svg of document.querySelectorAll("svg")) {
  const [left, right, bottom, top] = svg.dataset.frame.split(" ").map(Number);
  const [x0, x1, y0, y1] = svg.dataset.limits.split(" ").map(Number);
  svg.addEventListener("pointermove", (event) => {
    const p = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const s = (p.x - left) / (right - left), t = (p.y - bottom) / (top - bottom);
    const exact = event.target.dataset.readout;
    readout.hidden = !exact && (s < 0 || s > 1 || t < 0 || t > 1);
    readout.textContent = exact || `${svg.dataset.x} = ${(x0 + s * (x1 - x0)).toPrecision(4)}, ` +
                                   `${svg.dataset.y} = ${(y0 + t * (y1 - y0)).toPrecision(4)}`;
    readout.style.left = `${event.clientX + 14}px`;
    readout.style.top = `${event.clientY + 14}px`;
  });
  svg.addEventListener("pointerleave", () => { readout.hidden = true; });
}
)";

std::string preformatted(std::string_view text) {
  std::string html = "<pre>";
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    html += escape_markup(line) + "\n";
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return html + "</pre>\n";
}

Document parameter_tables(const std::vector<NamedValue>& parameters) {
  constexpr std::size_t per_table = 14;
  Document tables;
  for (std::size_t index = 0; index < parameters.size(); ++index) {
    if (index % per_table == 0) tables.emplace_back(Table{{}, {{}}});
    auto& table = std::get<Table>(tables.back());
    table.headers.push_back(parameters[index].name);
    table.rows[0].push_back(number(parameters[index].value, 12));
  }
  return tables;
}

std::string figure_element(const Figure& figure) {
  return fmt::format("<figure>{}<figcaption>{}</figcaption></figure>\n", render_svg(figure),
                     escape_markup(figure.caption));
}

}  // namespace

std::string answer_element(const Summary& summary, const Findings& findings) {
  std::string html = render_html(findings.answer);
  for (const std::string& warning : summary.warnings)
    html += fmt::format("<div class=\"warning\">{}</div>\n", render_html({Paragraph{"Note: " + warning}}));
  return html;
}

std::string report_element(const Result& result, const std::vector<Figure>& figures) {
  const Findings findings = describe(result, Length::brief);
  const std::string answer = answer_element(summary_of(result), findings);
  const std::string details = render_html(findings.details);
  if (figures.empty()) return answer + details;
  return fmt::format("{}{}<details><summary>Details</summary>{}</details>\n", answer, render_svg(figures[0]),
                     details);
}

std::string report_page(const Summary& summary, const Findings& findings, const std::vector<Figure>& figures,
                        const ReportOptions& options) {
  const std::string title = escape_markup(
      options.model ? std::filesystem::path(options.model->data().messages.file()).filename().string()
                    : "Hopfline report");
  std::string body = fmt::format("<h1>{}</h1>\n{}", title, answer_element(summary, findings));
  for (const Figure& figure : figures) body += figure_element(figure);
  if (!findings.details.empty()) body += "<h2>Details</h2>\n" + render_html(findings.details);
  if (options.model) {
    body += fmt::format("<h2>Equations</h2>\n{}<details><summary>The model file</summary>{}</details>\n",
                        typeset_equations(*options.model), preformatted(options.model->data().text));
  }
  if (!summary.parameters.empty())
    body += "<h2>Parameters in this run</h2>\n" + render_html(parameter_tables(summary.parameters));
  if (!options.command.empty()) body += "<h2>To reproduce</h2>\n" + preformatted(options.command);
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, "
      "initial-scale=1\">\n<title>{}</title>\n<style>{}</style>\n</head>\n"
      "<body>\n{}<p>Computed by Hopfline {}.</p>\n<div id=\"readout\" "
      "hidden></div>\n<script>{}</script>\n</body>\n</html>\n",
      title, style, body, version(), script);
}

}  // namespace hopfline::detail
