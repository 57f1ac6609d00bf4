#include "hopfline/reader/lines.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include <fmt/format.h>

#include "hopfline/text/limits.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

using Characters = std::span<const Character>;

Characters trimmed(Characters text) {
  while (!text.empty() && text.front().code == ' ') text = text.subspan(1);
  while (!text.empty() && text.back().code == ' ') text = text.first(text.size() - 1);
  return text;
}

std::size_t find(Characters text, char32_t code, std::size_t from = 0) {
  while (from < text.size() && text[from].code != code) ++from;
  return from;
}

std::string text_of(Characters text) {
  std::u32string codes;
  for (const Character& character : text) codes += character.code;
  return to_utf8(codes);
}

bool is_end(Characters line) {
  const std::string word = fold_case(text_of(line.first(find(line, ' '))));
  if (word == "d") return line.size() == 1;
  return word == "done" && find(line, '=') == line.size();
}

/// Integer arithmetic on `j` between square brackets.
class IndexExpression {
 public:
  IndexExpression(Characters text, Place place, std::optional<std::int64_t> j, const Messages& messages)
      : text_(text), place_(place), j_(j), messages_(messages) {}

  std::int64_t evaluate() {
    const std::int64_t value = sum(0);
    if (peek() != 0) fail();
    return value;
  }

 private:
  static constexpr std::int64_t largest = 1'000'000'000;

  char32_t peek() {
    text_ = trimmed(text_);
    if (text_.empty()) return 0;
    return text_.front().code == U'−' ? '-' : text_.front().code;
  }

  bool take(char32_t code) {
    if (peek() != code) return false;
    text_ = text_.subspan(1);
    return true;
  }

  [[noreturn]] void fail() const {
    messages_.fail(place_,
                   "an array index holds whole numbers, j, +, - and *, as in [j-1] or [1..10]; "
                   "for grouping and for delays use round brackets");
  }

  [[nodiscard]] std::int64_t checked(std::int64_t value) const {
    if (value > largest || value < -largest)
      messages_.fail(place_, "this array index is past the limit of 1e9");
    return value;
  }

  std::int64_t sum(int depth) {
    std::int64_t value = product(depth);
    while (true) {
      if (take('+')) {
        value = checked(value + product(depth));
      } else if (take('-')) {
        value = checked(value - product(depth));
      } else {
        return value;
      }
    }
  }

  std::int64_t product(int depth) {
    std::int64_t value = factor(depth);
    while (take('*')) value = checked(value * factor(depth));
    return value;
  }

  std::int64_t factor(int depth) {
    if (depth > limits::nesting) fail();
    if (take('-')) return -factor(depth + 1);
    if (take('(')) {
      const std::int64_t value = sum(depth + 1);
      if (!take(')')) fail();
      return value;
    }
    if (take('j') || take('J')) {
      if (!j_) messages_.fail(place_, "j has a value only in an array, such as x[1..10]' = ...");
      return *j_;
    }
    const auto at_digit = [&] { return !text_.empty() && text_[0].code >= '0' && text_[0].code <= '9'; };
    if (!at_digit()) fail();
    std::int64_t value = 0;
    for (; at_digit(); text_ = text_.subspan(1)) value = checked(10 * value + (text_[0].code - '0'));
    return value;
  }

  Characters text_;
  Place place_;
  std::optional<std::int64_t> j_;
  const Messages& messages_;
};

struct IndexRange {
  std::int64_t first = 0;
  std::int64_t last = 0;
  Place place;
};

class Expander {
 public:
  Expander(const Messages& messages, const std::function<void(const Line&)>& visit)
      : messages_(messages), visit_(visit) {}

  void add(Characters line) {
    const std::optional<IndexRange> range = range_in(line);
    if (line[0].code != '%') {
      if (block_range_ && range)
        messages_.fail(range->place, "an array inside a %[..] block is not supported");
      if (block_range_) {
        block_.emplace_back(line.begin(), line.end());
      } else {
        emit({Line(line.begin(), line.end())}, range);
      }
      return;
    }
    if (block_range_) {
      emit(block_, block_range_);
    } else if (!range) {
      messages_.fail(line[0].place, "% opens a block as in %[1..10]; a comment starts with #");
    }
    block_.clear();
    block_range_ = range;
  }

  void finish() const {
    if (block_range_) messages_.fail(block_range_->place, "this block is not closed by a line with %");
  }

 private:
  /// Calls `use(open, close, dots)` for each pair of brackets; `dots` is `close` if it holds no range.
  template <class Use>
  void for_each_bracket(Characters line, const Use& use) const {
    for (std::size_t open = find(line, '['); open < line.size();) {
      const std::size_t close = find(line, ']', open);
      if (close == line.size()) messages_.fail(line[open].place, "this [ is not closed");
      if (close + 1 < line.size() && line[close + 1].code == '{') {
        messages_.fail(line[open].place, "Volterra integrals (int[..]{...}) are not supported");
      }
      const std::size_t dot = find(line.first(close), '.', open);
      use(open, close, dot < close && line[dot + 1].code == '.' ? dot : close);
      open = find(line, '[', close);
    }
  }

  [[nodiscard]] std::int64_t index(Characters line, std::size_t before, std::size_t after,
                                   std::optional<std::int64_t> j) const {
    return IndexExpression(line.subspan(before + 1, after - before - 1), line[before].place, j, messages_)
        .evaluate();
  }

  [[nodiscard]] std::optional<IndexRange> range_in(Characters line) const {
    std::optional<IndexRange> range;
    for_each_bracket(line, [&](std::size_t open, std::size_t close, std::size_t dots) {
      if (dots == close) return;
      const IndexRange found{index(line, open, dots, {}), index(line, dots + 1, close, {}), line[open].place};
      if (found.last < found.first) messages_.fail(found.place, "this array's range is empty");
      if (range && (range->first != found.first || range->last != found.last)) {
        messages_.fail(found.place, "a line holds one array range; put this one on a line of its own");
      }
      range = found;
    });
    return range;
  }

  void emit(const std::vector<Line>& lines, const std::optional<IndexRange>& range) {
    if (!range) {
      visit_(substituted(lines[0], std::nullopt));
      return;
    }
    const auto count = static_cast<std::size_t>(range->last - range->first + 1);
    if (count > limits::array_length) {
      messages_.fail(range->place,
                     fmt::format("this array is longer than the limit of {}", limits::array_length));
    }
    for (const Line& line : lines) expanded_ += count * line.size();
    if (expanded_ > limits::expanded_characters) {
      messages_.fail(range->place, fmt::format("the arrays expand past the limit of {} characters",
                                               limits::expanded_characters));
    }
    for (std::int64_t j = range->first; j <= range->last && !lines.empty(); ++j) {
      for (const Line& line : lines) visit_(substituted(line, j));
    }
  }

  [[nodiscard]] Line substituted(Characters line, std::optional<std::int64_t> j) const {
    Line result;
    result.reserve(line.size());
    std::size_t copied = 0;
    for_each_bracket(line, [&](std::size_t open, std::size_t close, std::size_t dots) {
      const Characters before = line.subspan(copied, open - copied);
      result.insert(result.end(), before.begin(), before.end());
      const std::int64_t value = dots == close ? index(line, open, close, j) : *j;
      const char32_t previous = result.empty() ? ' ' : result.back().code;
      const bool after_name = previous == '_' || previous > U'·' || (previous >= '0' && previous <= '9') ||
                              ((previous | 0x20U) >= 'a' && (previous | 0x20U) <= 'z');
      if (value < 0 && after_name && previous != U'−' && previous != U'×') {
        // As text, x[j-1] at j = 0 would silently become the difference x-1.
        messages_.fail(line[open].place, fmt::format("this array index is negative ({})", value));
      }
      const std::string digits = value < 0 ? fmt::format("({})", value) : std::to_string(value);
      for (const char digit : digits) result.push_back({static_cast<char32_t>(digit), line[open].place});
      copied = close + 1;
    });
    const Characters rest = line.subspan(copied);
    result.insert(result.end(), rest.begin(), rest.end());
    return result;
  }

  const Messages& messages_;
  const std::function<void(const Line&)>& visit_;
  std::optional<IndexRange> block_range_;
  std::vector<Line> block_;
  std::size_t expanded_ = 0;
};

}  // namespace

void for_each_line(std::u32string_view text, const Messages& messages,
                   const std::function<void(const Line&)>& visit) {
  Expander expander(messages, visit);
  Line pending;
  for (int number = 1; !text.empty(); ++number) {
    std::u32string_view physical = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), physical.size() + 1));
    const std::size_t indent = std::min(physical.find_first_not_of(' '), physical.size());
    if (physical.substr(indent).starts_with(U"#include")) {
      messages.fail({number, static_cast<int>(indent) + 1}, "#include is not supported; paste the file in");
    }
    if (pending.empty() && physical.substr(indent).starts_with('"')) continue;
    physical = physical.substr(0, physical.find('#'));
    physical = physical.substr(0, physical.find_last_not_of(' ') + 1);
    const bool continued = physical.ends_with('\\');
    if (continued) physical.remove_suffix(1);
    for (std::size_t column = 0; column < physical.size(); ++column) {
      pending.push_back({physical[column], {number, static_cast<int>(column) + 1}});
      if (physical[column] >= ' ' && physical[column] != 0x7F) continue;
      messages.fail(pending.back().place,
                    fmt::format("a control character (U+{:04X}); save the file as plain text",
                                std::uint32_t{physical[column]}));
    }
    if (continued && !text.empty()) continue;
    const Characters line = trimmed(pending);
    if (!line.empty() && is_end(line)) break;
    if (!line.empty()) expander.add(line);
    pending.clear();
  }
  expander.finish();
}

}  // namespace hopfline::detail
