#include "hopfline/reader/formula.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/text/limits.hpp"
#include "hopfline/text/names.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace {

[[noreturn]] void unexpected(const Tokens& tokens, std::string_view wanted, const Messages& messages) {
  const Token& token = tokens.peek();
  const Token& before = tokens.previous();
  if (token.is(",") && before.is_number() && tokens.peek(1).is_number()) {
    messages.fail(token.place, fmt::format("a decimal comma is not read; write {0}.{1}{2}", before.text,
                                           tokens.peek(1).text,
                                           tokens.peek(1).text.size() == 3
                                               ? fmt::format(" or {}{}", before.text, tokens.peek(1).text)
                                               : ""));
  }
  const bool after_value = before.is_number() || before.is_name() || before.is(")");
  if (after_value && token.is_number() && before.is_number()) {
    messages.fail(token.place,
                  fmt::format("two numbers follow each other: '{}' and '{}'", before.text, token.text));
  }
  if (after_value && (token.is_name() || token.is_number() || token.is("("))) {
    std::string_view other;
    if (before.is_number() && token.is("(")) other = "; the power of a delayed state is x(t-tau)^2";
    if (before.is_number() && (token.text == "x10" || fold_case(token.text) == "d"))
      other = "; a power of ten is written as in 1.5e-3";
    if (before.is_name() && token.after_blank) other = "; a function's argument goes in parentheses";
    messages.fail(token.place,
                  fmt::format("a product needs its sign; write {}*{}{}", before.text, token.text, other));
  }
  if (token.is(",") && tokens.peek(2).is("="))
    messages.fail(token.place, "a list of values needs `par` or `init` before it");
  if (token.is("²") || token.is("³")) messages.fail(token.place, "write a power with ^, as in x^2");
  if (token.is("'"))
    messages.fail(token.place,
                  "a prime follows a state's name, as in x'(t - tau); that of a whole formula, as in a "
                  "neutral equation, is not supported");
  messages.fail(token.place, fmt::format("expected {}, found {}", wanted, token.quoted()));
}

class Parser {
 public:
  Parser(Tokens& tokens, Messages& messages) : tokens_(tokens), messages_(messages) {}

  Formula parse() {
    sum();
    return std::move(formula_);
  }

 private:
  /// Whether a part is a comparison that no parentheses enclose.
  using BareComparison = bool;

  void call(const Token& token, std::string name, std::size_t count) {
    formula_.push_back(
        {.kind = Term::Kind::call, .name = std::move(name), .count = count, .place = token.place});
  }

  void warn_of_comparison(const Token& sign) {
    messages_.warn(
        sign.place,
        "as in XPPAUT, a comparison binds as tightly as a power, so 2*3>4 means 2*(3>4); add parentheses");
  }

  template <class Operand>
  BareComparison chain(std::initializer_list<std::string_view> signs, const Operand& operand) {
    BareComparison bare = operand();
    while (std::any_of(signs.begin(), signs.end(), [&](auto sign) { return tokens_.peek().is(sign); })) {
      const Token& sign = tokens_.take();
      bare = operand() || bare;
      if (bare && !sign.is("&") && !sign.is("|")) warn_of_comparison(sign);
      call(sign, sign.text, 2);
    }
    return bare;
  }

  BareComparison sum() {
    return chain({"+", "-", "|"}, [&] { return product(); });
  }

  BareComparison product() {
    return chain({"*", "/", "&"}, [&] { return with_sign([&] { return power(); }); });
  }

  template <class Operand>
  BareComparison with_sign(const Operand& operand) {
    const Token& first = tokens_.peek();
    bool negative = false;
    while (tokens_.peek().is("-") || tokens_.peek().is("+")) negative = negative != tokens_.take().is("-");
    const BareComparison bare = operand();
    if (negative && bare) warn_of_comparison(first);
    if (negative) call(first, "-", 1);
    return bare;
  }

  BareComparison power() {
    primary();
    BareComparison bare = false;
    for (bool first = true;; first = false) {
      const Token& sign = tokens_.peek();
      const bool compares =
          sign.is("<") || sign.is(">") || sign.is("<=") || sign.is(">=") || sign.is("==") || sign.is("!=");
      if (!compares && !sign.is("^")) return bare;
      tokens_.take();
      if (bare) {
        warn_of_comparison(sign);
      } else if (!first && !compares) {
        messages_.warn(sign.place,
                       "as in XPPAUT, powers group from the left, so 2^3^2 means (2^3)^2; add parentheses");
      }
      with_sign([&] {
        primary();
        return false;
      });
      call(sign, sign.text, 2);
      bare = bare || compares;
    }
  }

  void primary() {
    const Token& token = tokens_.peek();
    if (++depth_ > limits::nesting) {
      messages_.fail(token.place,
                     fmt::format("parentheses are nested past the limit of {}", limits::nesting));
    }
    if (token.is_number()) {
      number(tokens_.take());
    } else if (token.is_name()) {
      named(tokens_.take());
    } else if (token.is("(")) {
      parenthesised();
    } else {
      messages_.fail(token.place,
                     fmt::format("expected a number, a name or '(', found {}{}", token.quoted(),
                                 token.is_end() ? "; end it with \\ to continue on the next" : ""));
    }
    --depth_;
  }

  void number(const Token& token) {
    const std::optional<double> value = read_double(token.text);
    if (!value) messages_.fail(token.place, fmt::format("the number {} is out of range", token.text));
    formula_.push_back(
        {.kind = Term::Kind::number, .name = token.text, .number = *value, .place = token.place});
  }

  void expect(std::string_view sign) {
    if (!tokens_.take(sign)) unexpected(tokens_, fmt::format("'{}'", sign), messages_);
  }

  void expect_word(std::string_view word) {
    const Token& token = tokens_.take();
    if (fold_case(token.text) != word) {
      messages_.fail(token.place, fmt::format("expected '{}', found {}", word, token.quoted()));
    }
  }

  void parenthesised() {
    expect("(");
    sum();
    expect(")");
  }

  void named(Token name) {
    const bool counter = fold_case(name.text) == "i" && sums_ > 0 && tokens_.take("'");
    if (!counter) name.text += take_primes(tokens_);
    const std::string word = fold_case(name.text);
    if (word == "int" && (tokens_.peek().is("{") || tokens_.peek().is("[")))
      messages_.fail(name.place, fmt::format("Volterra integrals are not supported; {}", volterra_advice));
    if (counter || !tokens_.peek().is("(")) {
      formula_.push_back(
          {.kind = counter ? Term::Kind::counter : Term::Kind::name, .name = name.text, .place = name.place});
    } else if (word == "if") {
      conditional(name);
    } else if (word == "shift" && tokens_.peek(1).is_name() && tokens_.peek(2).is(",")) {
      const Token& base = tokens_.peek(1);
      tokens_.skip(3);
      sum();
      expect(")");
      formula_.push_back({.kind = Term::Kind::shift, .name = base.text, .place = base.place});
    } else {
      function_call(name);
    }
  }

  void conditional(const Token& name) {
    parenthesised();
    expect_word("then");
    parenthesised();
    expect_word("else");
    parenthesised();
    call(name, "if", 3);
  }

  void function_call(const Token& name) {
    expect("(");
    const bool is_integral = fold_case(name.text) == "integral";
    const std::size_t head = formula_.size();
    if (is_integral) formula_.push_back({.kind = Term::Kind::integrand, .place = name.place});
    std::vector<std::size_t> ends;
    do {
      sum();
      ends.push_back(formula_.size());
    } while (tokens_.take(","));
    expect(")");
    const std::size_t count = ends.size();
    if (is_integral && count == 4 && ends[1] == ends[0] + 1 && formula_[ends[0]].kind == Term::Kind::name) {
      formula_[head].count = ends[0] - head - 1;
      formula_[head].name = formula_[ends[0]].name;
    }
    if (fold_case(name.text) == "sum" && count == 2 && fold_case(tokens_.peek().text) == "of") {
      sum_body(name);
      return;
    }
    call(name, name.text, count);
    if (is_integral) formula_.back().reach = formula_.size() - 1 - head;
  }

  void sum_body(const Token& name) {
    tokens_.take();
    const std::size_t head = formula_.size();
    formula_.push_back({.kind = Term::Kind::sum, .place = name.place});
    ++sums_;
    parenthesised();
    --sums_;
    formula_[head].count = formula_.size() - head - 1;
  }

  Tokens& tokens_;
  Messages& messages_;
  Formula formula_;
  int depth_ = 0;
  int sums_ = 0;
};

}  // namespace

std::string take_primes(Tokens& tokens) {
  std::string primes;
  while (tokens.peek().is("'") || tokens.peek().is("″")) primes += tokens.take().is("'") ? "'" : "''";
  return primes;
}

Formula parse_formula(Tokens& tokens, Messages& messages) { return Parser(tokens, messages).parse(); }

void expect_end(const Tokens& tokens, const Messages& messages) {
  if (!tokens.peek().is_end()) unexpected(tokens, "an operator or the end of the line", messages);
}

}  // namespace hopfline::detail
