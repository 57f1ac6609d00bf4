#pragma once

#include <string>
#include <variant>
#include <vector>

#include "hopfline/report.hpp"
#include "hopfline/report/words/selection.hpp"

namespace hopfline::detail {

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

struct Table {
  std::vector<std::string> headers;  ///< Typeset as names where the format allows.
  std::vector<std::vector<std::string>> rows{};
};

/// Words and tables, as plain text that each format escapes for itself.
using Document = std::vector<std::variant<Heading, Paragraph, Table>>;

/// A figure goes between the two parts.
struct Findings {
  Document answer;
  Document details{};
};

Findings describe(const Result& result, Length length);
Document diagram_answer(const Diagram& diagram, Length length);
Document diagram_details(const Diagram& diagram, Length length);

/// What the Hopf points mean: those at which stability changes, or the others.
void add_hopf_sentences(const Diagram& diagram, Length length, bool on_boundary, Document& document);

/// Where the equilibria are stable, and where the orbits are.
void add_stable_intervals(const Diagram& diagram, Document& document);

/// Adds a table, and the sentence on what it leaves out.
void add_table(Table table, const Selection& selection, std::string_view items, std::string_view quality,
               Document& document);

/// "x = 1, y = 2", cut short for a large model.
std::string state_in_words(const std::vector<std::string>& names, const std::vector<double>& values);

/// The first few of a model's states or of their values, as cells.
void append_states(std::vector<std::string>& cells, const std::vector<std::string>& names);
void append_states(std::vector<std::string>& cells, const std::vector<double>& values);

std::string render_text(const Document& document);
std::string render_markdown(const Document& document);
std::string render_latex(const Document& document);
std::string render_html(const Document& document);

/// For HTML and SVG, in text and in attributes.
std::string escape_markup(std::string_view text);

}  // namespace hopfline::detail
