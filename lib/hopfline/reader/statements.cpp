#include "hopfline/reader/statements.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/text/limits.hpp"
#include "hopfline/text/names.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace {

using Kind = Definition::Kind;

constexpr std::array<std::pair<std::string_view, std::string_view>, 11> refused_keywords = {{
    {"table", "a lookup table"},
    {"tabular", "a lookup table"},
    {"special", "a convolution or sparse sum"},
    {"global", "an event that resets the state"},
    {"export", "a call to compiled code"},
    {"wiener", "noise"},
    {"markov", "a Markov chain"},
    {"volterra", "a Volterra equation"},
    {"solve", "an algebraic equation"},
    {"options", "an options file"},
    {"include", "another file"},
}};

constexpr std::string_view map_refusal =
    "a map (discrete time) is not supported, only differential equations";

constexpr std::string_view alone_on_the_left =
    "a derivative stands alone on the left, as in x' = (...)/eps or x'' = (...)/m";

class StatementParser {
 public:
  StatementParser(const Line& line, Statements& statements, Messages& messages)
      : tokens_(line), statements_(statements), messages_(messages) {}

  void read_statement() {
    const Token& first = tokens_.peek();
    const Token& second = tokens_.peek(1);
    if (tokens_.take("@")) {
      settings();
    } else if (tokens_.take("!")) {
      define(Kind::derived, name());
    } else if (first.is_number() && first.text == "0" && second.is("=")) {
      messages_.fail(first.place, "algebraic equations (0 = ...) are not supported");
    } else if (!first.is_name()) {
      messages_.fail(first.place, fmt::format("a statement cannot start with {}", first.quoted()));
    } else if (second.is("=")) {
      define(Kind::fixed, name());
    } else if (second.is("'") || second.is("″")) {
      primed_equation();
    } else if (second.is("/")) {
      quotient_equation();
    } else if (second.is("(") && !is_boundary_condition(fold_case(first.text))) {
      with_arguments();
    } else {
      keyword();
    }
  }

 private:
  [[nodiscard]] bool is_boundary_condition(std::string_view word) const {
    return word == "bdry" || word == "bndry" ||
           (word == "b" && tokens_.peek(1).after_blank && !tokens_.contains("="));
  }

  const Token& name() {
    const Token& token = tokens_.take();
    if (!token.is_name())
      messages_.fail(token.place, fmt::format("expected a name, found {}", token.quoted()));
    return token;
  }

  void expect(std::string_view sign) {
    if (tokens_.take(sign)) return;
    messages_.fail(tokens_.peek().place,
                   fmt::format("expected '{}', found {}", sign, tokens_.peek().quoted()));
  }

  void define(Kind kind, const Token& defined, std::vector<std::string> arguments = {}) {
    expect("=");
    Formula formula = parse_formula(tokens_, messages_);
    tokens_.take(";");
    expect_end(tokens_, messages_);
    statements_.definitions.push_back(
        {kind, defined.text, defined.place, std::move(formula), std::move(arguments)});
  }

  /// Passes over the `(t)` of x'(t) and dx(t)/dt.
  void skip_time_argument() {
    if (tokens_.peek().is("(") && fold_case(tokens_.peek(1).text) == "t" && tokens_.peek(2).is(")"))
      tokens_.skip(3);
  }

  bool skip_zero_argument() {
    const bool is_there = tokens_.peek().is("(") && tokens_.peek(1).text == "0" && tokens_.peek(2).is(")");
    if (is_there) tokens_.skip(3);
    return is_there;
  }

  /// An equation of higher order is a chain of states, named x, x' and so on.
  void primed_equation() {
    Token state = name();
    const std::string primes = take_primes(tokens_);
    if (primes.size() > limits::derivative_order)
      messages_.fail(state.place,
                     fmt::format("a derivative is past the limit of order {}", limits::derivative_order));
    if (skip_zero_argument()) {
      state.text += primes;
      return define(Kind::history, state);
    }
    skip_time_argument();
    if (!tokens_.peek().is("=") && tokens_.contains("="))
      messages_.fail(tokens_.peek().place, alone_on_the_left);
    for (std::size_t order = 1; order < primes.size(); ++order, state.text += "'") {
      const Term next{.kind = Term::Kind::name, .name = state.text + "'", .place = state.place};
      statements_.definitions.push_back({Kind::equation, state.text, state.place, {next}, {}});
    }
    define(Kind::equation, state);
  }

  void quotient_equation() {
    Token state = name();
    skip_time_argument();
    expect("/");
    const bool well_formed =
        state.text.size() > 1 && fold_case(state.text)[0] == 'd' && fold_case(tokens_.take().text) == "dt";
    if (!well_formed) messages_.fail(state.place, "write an equation as dx/dt = ..., x' = ... or x'' = ...");
    state.text.erase(0, 1);
    define(Kind::equation, state);
  }

  void with_arguments() {
    const Token& argument = tokens_.peek(2);
    if (fold_case(argument.text) == "t" && tokens_.peek(3).is("+"))
      messages_.fail(tokens_.peek().place, map_refusal);
    if (tokens_.peek(3).is(")") && tokens_.peek(4).is("/")) {
      quotient_equation();
      return;
    }
    const Token& defined = name();
    tokens_.take();
    if (argument.is_number() && argument.text == "0") {
      tokens_.take();
      expect(")");
      define(Kind::history, defined);
      return;
    }
    std::vector<std::string> arguments;
    constexpr std::size_t most_arguments = 100;
    do {
      const Token& next = name();
      if (std::find(arguments.begin(), arguments.end(), next.text) != arguments.end()) {
        messages_.fail(next.place, fmt::format("the argument '{}' is named twice", next.text));
      }
      if (arguments.size() == most_arguments)
        messages_.fail(next.place, "a function has a limit of 100 arguments");
      arguments.push_back(next.text);
    } while (tokens_.take(","));
    expect(")");
    define(Kind::function, defined, std::move(arguments));
  }

  void keyword() {
    const Token& token = tokens_.take();
    const std::string word = fold_case(token.text);
    const auto abbreviates = [&](std::string_view full) { return full.starts_with(word); };
    const bool has_derivative = tokens_.contains("'") || (word == "d" && tokens_.peek().is("^"));
    if (has_derivative && tokens_.contains("=") && !tokens_.peek().is_name())
      messages_.fail(token.place, alone_on_the_left);
    if (abbreviates("parameters") || word == "params" || word == "pars") return list(Kind::parameter);
    if (abbreviates("initial")) return list(Kind::start);
    if (abbreviates("numbers")) return list(Kind::constant);
    if (abbreviates("auxiliary")) return aux();
    if (word == "set" || word == "only" || word == "b" || is_boundary_condition(word)) return;
    for (const auto& [full, meaning] : refused_keywords) {
      if (!abbreviates(full)) continue;
      const std::string advice = full == "volterra" ? fmt::format("; {}", volterra_advice) : "";
      messages_.fail(token.place, fmt::format("'{}' ({}) is not supported{}", full, meaning, advice));
    }

    const std::vector<std::string> known = {"par", "init", "number", "aux", "done"};
    messages_.fail(token.place, fmt::format("the statement '{}' is unknown or not supported{}", token.text,
                                            suggestion(word, known)));
  }

  void aux() {
    Token column = name();
    // XPPAUT's files label columns freely, as in `aux P.E=...`.
    while (!tokens_.peek().is("=") && !tokens_.peek().is_end()) column.text += tokens_.take().text;
    define(Kind::aux, column);
  }

  void list(Kind kind) {
    do {
      Token defined = name();
      if (kind == Kind::start) {
        defined.text += take_primes(tokens_);
        skip_zero_argument();
      }
      Formula value = {Term{.place = defined.place}};
      if (tokens_.take("=")) {
        value = parse_formula(tokens_, messages_);
        check_list_continues();
      }
      statements_.definitions.push_back({kind, defined.text, defined.place, std::move(value), {}});
      while (tokens_.peek().is(",") || tokens_.peek().is(";")) tokens_.take();
    } while (!tokens_.peek().is_end());
  }

  void check_list_continues() const {
    const Token& next = tokens_.peek();
    const bool separator = (next.is(",") && !tokens_.peek(1).is_number()) || next.is(";");
    // A bare name after a blank is more likely a unit or a factor than a parameter without a value.
    if (next.is_name() && next.after_blank && !tokens_.peek(1).is("=") && !tokens_.peek(1).is("(") &&
        !tokens_.peek(1).is("'")) {
      messages_.warn(next.place,
                     fmt::format("'{}' is read as a name of its own, with the value 0", next.text));
    }
    if (!separator && !(next.is_name() && next.after_blank)) expect_end(tokens_, messages_);
  }

  void settings() {
    while (!tokens_.peek().is_end()) {
      const Token& key = tokens_.take();
      if (!key.is_name() || !tokens_.take("=")) continue;
      const std::string word = fold_case(key.text);
      const std::string value = fold_case(tokens_.peek().text);
      if (word.starts_with("meth") && (value.starts_with('d') || value == "0")) {
        messages_.fail(key.place, fmt::format("meth={} means discrete time: {}", value, map_refusal));
      }
      if (word == "total" || word == "t0" || word == "dt" || word == "parmin" || word == "parmax") {
        statements_.settings[word] = setting_value(key);
      }
      if (word == "period") period(key);
    }
  }

  void period(const Token& key) {
    // On a copy, so that the other settings are read whatever it holds.
    Tokens rest = tokens_;
    try {
      statements_.period = {Kind::fixed, "@ period", key.place, parse_formula(rest, messages_), {}};
      const std::size_t gap = rest.peek().is(",") ? 1 : 0;
      if (!rest.peek(gap).is_end() && !rest.peek(gap + 1).is("=")) expect_end(rest, messages_);
    } catch (const InputError& error) {
      statements_.period_fault = error.what();
    }
  }

  double setting_value(const Token& key) {
    const bool negative = tokens_.take("-");
    tokens_.take("+");
    const Token& number = tokens_.take();
    const std::optional<double> value = number.is_number() ? read_double(number.text) : std::nullopt;
    if (!value) messages_.fail(number.place, fmt::format("'{}' needs a number", key.text));
    const Token& next = tokens_.peek();
    if (next.is(",") ? tokens_.peek(1).is_number() : !next.after_blank) expect_end(tokens_, messages_);
    return negative ? -*value : *value;
  }

  Tokens tokens_;
  Statements& statements_;
  Messages& messages_;
};

}  // namespace

Statements parse_statements(const DecodedText& text, Messages& messages) {
  Statements statements;
  bool guess_reported = false;
  for_each_line(text.characters, messages, [&](const Line& line) {
    if (text.guessed_code_page && !guess_reported) {
      const auto letter = std::find_if(line.begin(), line.end(), [](const Character& character) {
        return character.code >= 0xC0 && character.code <= 0xFF && character.code != U'×';
      });
      guess_reported = letter != line.end();
      if (guess_reported)
        messages.warn(letter->place, "the file is not UTF-8, so this letter was read as Windows-1252");
    }
    StatementParser(line, statements, messages).read_statement();
  });
  return statements;
}

}  // namespace hopfline::detail
