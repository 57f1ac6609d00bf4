// A document as terminal text, Markdown, LaTeX and HTML.
#include <algorithm>
#include <functional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/names.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

using Cells = std::vector<std::string>;
using Escape = std::function<std::string(std::string_view)>;

/// Control characters, which every format would act on or reject, become blanks.
std::string map_characters(std::string_view text, const std::function<std::string(char32_t)>& special) {
  std::string result;
  for (char32_t code : from_utf8(text)) {
    if (code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF) code = ' ';
    const std::string replacement = special(code);
    result += replacement.empty() ? to_utf8({&code, 1}) : replacement;
  }
  return result;
}

std::string with_backslash(char32_t code) { return fmt::format("\\{}", to_utf8({&code, 1})); }

std::string escape_terminal(std::string_view text) {
  return map_characters(text, [](char32_t) { return ""; });
}

std::string escape_markdown(std::string_view text) {
  return map_characters(text, [](char32_t code) {
    return std::u32string_view(U"\\|*`<[&_~$").find(code) == std::u32string_view::npos ? ""
                                                                                       : with_backslash(code);
  });
}

/// Whether pdfTeX can set a character in its default font encoding, with no package.
bool is_plain_in_latex(char32_t code) {
  constexpr std::u32string_view missing = U"ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
  const bool is_latin = code >= U'À' && code <= U'ſ' && missing.find(code) == std::u32string_view::npos;
  return code < 0x80 || is_latin || std::u32string_view(U"–—‘’“”…§").find(code) != std::u32string_view::npos;
}

std::string latex_for(char32_t code) {
  // clang-format off
  constexpr std::array<std::pair<char32_t, std::string_view>, 40> symbols = {{
      {'\\', "\\textbackslash{}"}, {'^', "\\textasciicircum{}"}, {'~', "\\textasciitilde{}"}, {'$', "\\textdollar{}"},
      {'<', "$<$"}, {'>', "$>$"}, {'|', "$|$"}, {'[', "{[}"}, {'*', "{*}"}, {U'±', "$\\pm$"}, {U'−', "$-$"},
      {U'·', "$\\cdot$"}, {U'×', "$\\times$"}, {U'≤', "$\\le$"}, {U'≥', "$\\ge$"}, {U'≈', "$\\approx$"},
      {U'→', "$\\to$"}, {U'‖', "$\\|$"}, {U'′', "$'$"}, {U'ⱼ', "$_{j}$"}, {U'⁻', "$^{-}$"}, {U'¹', "$^{1}$"},
      {U'²', "$^{2}$"}, {U'³', "$^{3}$"}, {U'ο', "o"}, {U'ς', "$\\varsigma$"}, {U'≠', "$\\ne$"},
      {U'∞', "$\\infty$"}, {U'ϕ', "$\\phi$"}, {U'ϑ', "$\\vartheta$"}, {U'ϵ', "$\\epsilon$"}, {U'ϱ', "$\\varrho$"},
      {U'ϖ', "$\\varpi$"}, {U'µ', "$\\mu$"}, {U'⁰', "$^{0}$"}, {U'∈', "$\\in$"}, {U'√', "$\\surd$"},
      {U'∂', "$\\partial$"}, {U'∗', "$*$"}, {U'°', "$^{\\circ}$"}}};
  // clang-format on
  for (const auto& [symbol, command] : symbols) {
    if (symbol == code) return std::string(command);
  }
  if (std::u32string_view(U"&%#_{}").find(code) != std::u32string_view::npos) return with_backslash(code);
  if (code >= U'₀' && code <= U'₉') return fmt::format("$_{{{}}}$", static_cast<int>(code - U'₀'));
  if (code >= U'⁴' && code <= U'⁹') return fmt::format("$^{{{}}}$", static_cast<int>(code - U'⁴') + 4);
  if (code >= U'α' && code <= U'ω') return fmt::format("$\\{}$", greek_word(code));
  if (is_plain_in_latex(code)) return "";
  if (code < U'Α' || code > U'Ω' || code == 0x3A2) {
    // XeTeX and LuaTeX have \Uchar and take any letter. pdfTeX would stop at it.
    return fmt::format("\\ifdefined\\Uchar {}\\else{{[}}U+{:04X}]\\fi{{}}", to_utf8({&code, 1}),
                       std::uint32_t{code});
  }
  // LaTeX has no command for the capitals that look Latin.
  const char latin = std::string_view("AB  EZH IK MN O P  T  X  ").at(code - U'Α');
  std::string word = greek_word(code - U'Α' + U'α');
  if (latin != ' ' || word.empty()) return {latin};
  word[0] = static_cast<char>(word[0] - 'a' + 'A');
  return "$\\" + word + "$";
}

std::string escape_latex(std::string_view text) {
  std::string result = map_characters(text, latex_for);
  for (std::size_t at = 0; (at = result.find('-', at)) != std::string::npos; ++at) {
    const bool is_sign = (at == 0 || result[at - 1] == ' ' || result[at - 1] == '(');
    if (is_sign) result.replace(at++, 1, "$-$");
  }
  // A run of subscripts, or of superscripts, is one.
  for (const std::string_view script : {"_", "^"}) {
    const std::string opening = fmt::format("${}{{", script);
    for (std::size_t at = 0; (at = result.find(opening, at)) != std::string::npos; ++at) {
      for (std::size_t end = 0; result.compare(end = result.find('}', at), 5, "}$" + opening) == 0;)
        result.erase(end, 5);
    }
  }
  return result;
}

Cells escaped(const Cells& cells, const Escape& escape) {
  Cells result;
  std::transform(cells.begin(), cells.end(), std::back_inserter(result), escape);
  return result;
}

/// `subscripted` is a format for a base and a subscript.
Cells typeset_headers(const Table& table, const Escape& escape, std::string_view subscripted) {
  return escaped(table.headers, [&](std::string_view header) {
    const auto [base, subscript] = typeset(header);
    return subscript.empty() ? escape(base)
                             : fmt::format(fmt::runtime(subscripted), escape(base), escape(subscript));
  });
}

/// In the cells of a terminal.
std::vector<std::size_t> column_widths(const std::vector<Cells>& rows) {
  std::vector<std::size_t> widths(rows.empty() ? 0 : rows.front().size());
  for (const Cells& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], display_width(row[k]));
  }
  return widths;
}

std::string text_table(const Table& table) {
  std::vector<Cells> rows = {escaped(table.headers, escape_terminal)};
  for (const Cells& row : table.rows) rows.push_back(escaped(row, escape_terminal));
  const std::vector<std::size_t> widths = column_widths(rows);
  std::string text;
  for (const Cells& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k)
      text += "  " + row[k] + std::string(widths[k] - display_width(row[k]), ' ');
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string markdown_table(const Table& table) {
  const auto line = [](const Cells& cells) { return fmt::format("| {} |\n", fmt::join(cells, " | ")); };
  std::string text = line(escaped(table.headers, escape_markdown)) + line(Cells(table.headers.size(), "---"));
  for (const Cells& row : table.rows) text += line(escaped(row, escape_markdown));
  return text;
}

/// So that nothing runs off the page, long cells wrap, and a wide table is scaled down if graphicx is loaded.
std::string latex_table(const Table& table) {
  constexpr std::size_t longest_cell = 32;
  constexpr std::size_t page_width = 70;
  const auto wrapped = [](std::string_view cell) {
    if (from_utf8(cell).size() <= longest_cell) return escape_latex(cell);
    return fmt::format(R"(\parbox[t]{{15em}}{{\raggedright {}\strut}})", escape_latex(cell));
  };
  const auto line = [](const Cells& cells) { return fmt::format("{} \\\\\n", fmt::join(cells, " & ")); };
  std::string text =
      fmt::format("\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n", std::string(table.headers.size(), 'l'),
                  line(typeset_headers(table, escape_latex, "{}\\textsubscript{{{}}}")));
  for (const Cells& row : table.rows) text += line(escaped(row, wrapped));
  text += "\\hline\n\\end{tabular}";

  std::vector<Cells> rows = table.rows;
  rows.insert(rows.begin(), table.headers);
  std::size_t width = 0;
  for (const std::size_t column : column_widths(rows)) width += std::min(column, longest_cell) + 2;
  if (width <= page_width) return text + '\n';
  return fmt::format(
      "\\providecommand{{\\resizebox}}[3]{{#3}}\n\\noindent\\resizebox{{\\linewidth}}{{!}}{{%\n{}}}\n", text);
}

std::string html_table(const Table& table) {
  std::string text =
      fmt::format("<div class=\"wide\"><table>\n<tr><th>{}</th></tr>\n",
                  fmt::join(typeset_headers(table, escape_markup, "{}<sub>{}</sub>"), "</th><th>"));
  for (const Cells& row : table.rows)
    text += fmt::format("<tr><td>{}</td></tr>\n", fmt::join(escaped(row, escape_markup), "</td><td>"));
  return text + "</table></div>\n";
}

/// What stands between two backticks is a command or a key.
std::string html_text(std::string_view text) {
  std::string html = escape_markup(text);
  for (std::size_t open = 0; (open = html.find('`', open)) != std::string::npos;) {
    const std::size_t close = html.find('`', open + 1);
    if (close == std::string::npos) break;
    html.replace(close, 1, "</code>").replace(open, 1, "<code>");
  }
  return html;
}

struct Format {
  Escape escape;
  std::string_view heading;
  std::string_view paragraph;
  std::string (*table)(const Table&);
};

std::string render(const Document& document, const Format& format) {
  Cells blocks;
  for (const auto& block : document) {
    if (const auto* heading = std::get_if<Heading>(&block)) {
      blocks.push_back(fmt::format(fmt::runtime(format.heading), format.escape(heading->text)));
    } else if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      blocks.push_back(fmt::format(fmt::runtime(format.paragraph), format.escape(paragraph->text)));
    } else {
      blocks.push_back(format.table(std::get<Table>(block)));
    }
  }
  return fmt::format("{}", fmt::join(blocks, "\n"));
}

}  // namespace

std::string escape_markup(std::string_view text) {
  return map_characters(text, [](char32_t code) {
    const bool special = std::u32string_view(U"&<>\"'").find(code) != std::u32string_view::npos;
    return special ? fmt::format("&#{};", static_cast<int>(code)) : "";
  });
}

std::string render_text(const Document& document) {
  return render(document, {escape_terminal, "{}\n", "{}\n", text_table});
}

std::string render_markdown(const Document& document) {
  return render(document, {escape_markdown, "## {}\n", "{}\n", markdown_table});
}

std::string render_latex(const Document& document) {
  return render(document, {escape_latex, "\\subsection*{{{}}}\n", "{}\n", latex_table});
}

std::string render_html(const Document& document) {
  return render(document, {html_text, "<h3>{}</h3>\n", "<p>{}</p>\n", html_table});
}

}  // namespace hopfline::detail
