#include <cmath>

#include <fmt/format.h>

#include "hopfline/report/files/tables.hpp"

namespace hopfline::detail {
namespace {

class CsvRows : public Rows {
 public:
  std::string content;

 private:
  void add_text(std::string_view text) override {
    add_blank();
    // A spreadsheet would run a cell that starts like a formula.
    const bool is_plain_number = text.find_first_not_of("+-.0123456789eE") == std::string_view::npos;
    const bool is_formula =
        !is_plain_number && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos;
    const bool quoted = text.find_first_of(",;\"\r\n") != std::string_view::npos;
    if (quoted) content += '"';
    if (is_formula) content += '\'';
    for (const char letter : text) content.append(letter == '"' ? 2 : 1, letter);
    if (quoted) content += '"';
  }

  // NaN is written with no sign.
  void add_number(double value) override { add_plain(std::isnan(value) ? std::abs(value) : value); }
  void add_integer(std::int64_t value) override { add_plain(value); }
  void add_truth(bool value) override { add_plain(value); }

  void add_blank() override {
    if (in_row_) content += ',';
    in_row_ = true;
  }

  void add_row_end() override {
    content += '\n';
    in_row_ = false;
  }

  template <class Value>
  void add_plain(Value value) {
    add_blank();
    fmt::format_to(std::back_inserter(content), "{}", value);
  }

  bool in_row_ = false;
};

}  // namespace

std::string render_csv(const DataTable& table) {
  CsvRows rows;
  table.write(rows);
  return std::move(rows.content);
}

}  // namespace hopfline::detail
