#include "hopfline/report/words/equations.hpp"

#include <algorithm>
#include <map>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/reader/statements.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

/// How tightly a part holds together, by a reader's conventions, which are not always XPPAUT's.
enum class Binding { relation, sum, product, fraction, power, atom };

/// One MathML element.
struct Math {
  std::string markup;
  Binding binding = Binding::atom;
  bool is_name = false;
  bool opens_with_number = false;
  bool opens_with_sign = false;
  bool closes_with_number = false;
};

std::string math_operator(std::string_view sign) { return fmt::format("<mo>{}</mo>", escape_markup(sign)); }

Math fenced(std::string_view inside, std::string_view open = "(", std::string_view close = ")") {
  // Without a mathematical font, a bracket that may stretch is at once too large.
  const bool is_tall = inside.find("<mfrac>") != inside.npos || inside.find("<mtable>") != inside.npos ||
                       inside.find("<msubsup>") != inside.npos;
  return {fmt::format(R"(<mrow><mo stretchy="{0}">{1}</mo>{2}<mo stretchy="{0}">{3}</mo></mrow>)", is_tall,
                      open, inside, close)};
}

/// In parentheses if it holds together less tightly than its place needs.
Math at_least(Binding needed, const Math& part) { return part.binding < needed ? fenced(part.markup) : part; }

/// The same after an operator, which no sign may follow.
Math second_operand(Binding needed, const Math& part) {
  return part.opens_with_sign ? fenced(part.markup) : at_least(needed, part);
}

Math math_name(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find('\''));
  const auto [base, subscript] =
      fold_case(stem) == "gamma_delay" ? Typeset{std::string(stem), ""} : typeset(stem);
  std::string markup = fmt::format("<mi>{}</mi>", escape_markup(base));
  if (!subscript.empty())
    markup = fmt::format("<msub>{}<mtext>{}</mtext></msub>", markup, escape_markup(subscript));
  if (stem.size() < name.size())
    markup = fmt::format("<mrow>{}<mtext>{}</mtext></mrow>", markup,
                         fmt::join(std::vector<std::string>(name.size() - stem.size(), "′"), ""));
  return {.markup = markup, .is_name = true};
}

Math applied(const Math& function, std::span<const Math> arguments) {
  std::string list;
  for (const Math& argument : arguments) list += (list.empty() ? "" : math_operator(",")) + argument.markup;
  return {fmt::format("<mrow>{}{}</mrow>", function.markup, fenced(list).markup)};
}

Math infix(const Math& left, std::string_view between, const Math& right, Binding binding) {
  return {.markup = fmt::format("<mrow>{}{}{}</mrow>", left.markup, between, right.markup),
          .binding = binding,
          .opens_with_number = left.opens_with_number,
          .opens_with_sign = left.opens_with_sign,
          .closes_with_number = right.closes_with_number};
}

Math difference(const Math& a, const Math& b) {
  return infix(at_least(Binding::sum, a), math_operator("−"), second_operand(Binding::product, b),
               Binding::sum);
}

Math product(const Math& a, const Math& b) {
  const Math left = at_least(Binding::product, a);
  const Math right = second_operand(Binding::product, b);
  // Side by side, these would read as one number or as a mixed fraction.
  const bool needs_dot =
      right.opens_with_number || (left.closes_with_number && right.binding == Binding::fraction);
  return infix(left, needs_dot ? math_operator("·") : R"(<mspace width="0.17em"></mspace>)", right,
               Binding::product);
}

Math math_number(std::string_view text) {
  const auto digits = [](std::string_view part) {
    return Math{.markup = fmt::format("<mn>{}</mn>", escape_markup(part)),
                .opens_with_number = true,
                .closes_with_number = true};
  };
  const std::size_t mark = text.find_first_of("eE");
  if (mark == std::string_view::npos) return digits(text);
  const std::string_view size = text.substr(text.find_first_not_of("+-", mark + 1));
  const std::string exponent = (text[mark + 1] == '-' ? "−" : "") + std::string(size);
  Math power = digits("10");
  power.markup = fmt::format("<msup>{}{}</msup>", power.markup, digits(exponent).markup);
  return product(digits(text.substr(0, mark)), power);
}

std::optional<Math> operation(const std::string& name, const Math& a, const Math& b) {
  static const std::map<std::string, std::string_view> relations = {
      {"<", "<"}, {">", ">"}, {"<=", "≤"}, {">=", "≥"}, {"==", "="}, {"!=", "≠"}, {"&", "∧"}, {"|", "∨"}};
  if (const auto relation = relations.find(name); relation != relations.end())
    return infix(at_least(Binding::sum, a), math_operator(relation->second), at_least(Binding::sum, b),
                 Binding::relation);
  if (name == "+")
    return infix(at_least(Binding::sum, a), math_operator("+"), second_operand(Binding::sum, b),
                 Binding::sum);
  if (name == "-") return difference(a, b);
  if (name == "*") return product(a, b);
  if (name == "/") return Math{fmt::format("<mfrac>{}{}</mfrac>", a.markup, b.markup), Binding::fraction};
  if (name == "^" || name == "pow") {
    const Math base = at_least(Binding::atom, a);
    return Math{.markup = fmt::format("<msup>{}{}</msup>", base.markup, b.markup),
                .binding = Binding::power,
                .opens_with_number = base.opens_with_number};
  }
  if (name == "delay")
    return applied(a.is_name ? a : fenced(a.markup, "[", "]"), std::array{difference(math_name("t"), b)});
  return std::nullopt;
}

/// A sum or an integral. It reaches to the end of its term, so it needs parentheses as a factor.
Math large_operator(std::string_view sign, const std::string& from, const Math& to, const std::string& body) {
  return {fmt::format("<mrow><msubsup>{}{}{}</msubsup>{}</mrow>", math_operator(sign), from, to.markup, body),
          Binding::sum};
}

Math call_of(const Term& call, std::span<const Math> x) {
  const std::string name = fold_case(call.name);
  if (x.size() == 2) {
    if (std::optional<Math> math = operation(name, x[0], x[1])) return *math;
  }
  if (name == "-") {
    Math negative =
        infix({}, R"(<mo form="prefix">−</mo>)", second_operand(Binding::product, x[0]), Binding::product);
    negative.opens_with_sign = true;
    return negative;
  }
  if (name == "sqrt" && x.size() == 1) return {fmt::format("<msqrt>{}</msqrt>", x[0].markup), Binding::power};
  if (name == "abs" && x.size() == 1) return fenced(x[0].markup, "|", "|");
  if (name == "if" && x.size() == 3) {
    return {fmt::format("<mrow>{}<mtable><mtr><mtd>{}</mtd><mtd><mtext>if&#160;</mtext>{}</mtd></mtr>"
                        "<mtr><mtd>{}</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable></mrow>",
                        math_operator("{"), x[1].markup, x[0].markup, x[2].markup),
            Binding::relation};
  }
  if (name == "integral" && x.size() == 4) {
    Math integral =
        large_operator("∫", x[2].markup, x[3], product(x[0], {"<mtext>d</mtext>"}).markup + x[1].markup);
    integral.binding = Binding::product;  // Its differential closes it.
    return integral;
  }
  return applied(math_name(call.name), x);
}

Math math_of(const Formula& formula) {
  std::vector<Math> stack;
  std::vector<std::size_t> sum_ends;  // The last term of the body of each open sum.
  const auto replace_last = [&](std::size_t count, const auto& combine) {
    Math math = combine(std::span<const Math>(stack).last(count));
    stack.resize(stack.size() - count);
    stack.push_back(std::move(math));
  };
  for (std::size_t index = 0; index < formula.size(); ++index) {
    const Term& term = formula[index];
    switch (term.kind) {
      case Term::Kind::number:
        stack.push_back(math_number(term.name));
        break;
      case Term::Kind::name:
      case Term::Kind::counter:
        stack.push_back(math_name(term.name));
        break;
      case Term::Kind::call:
        replace_last(term.count, [&](std::span<const Math> x) { return call_of(term, x); });
        break;
      case Term::Kind::shift:
        stack.back() = applied(math_name("shift"), std::array{math_name(term.name), stack.back()});
        break;
      case Term::Kind::sum:
        sum_ends.push_back(index + term.count);
        break;
      case Term::Kind::integrand:
        break;
    }
    for (; !sum_ends.empty() && sum_ends.back() == index; sum_ends.pop_back()) {
      replace_last(3, [](std::span<const Math> x) {
        return large_operator("∑", infix(math_name("i"), math_operator("="), x[0], Binding::relation).markup,
                              x[1], second_operand(Binding::product, x[2]).markup);
      });
    }
  }
  return stack.back();
}

bool is_typeset(const Definition& definition) {
  using enum Definition::Kind;
  // The reader writes x'' = ... as a chain whose first link says only that x' is x'.
  const bool is_link = definition.formula.size() == 1 && definition.formula[0].name == definition.name + "'";
  const Definition::Kind kind = definition.kind;
  return (kind == equation && !is_link) || kind == derived || kind == fixed || kind == function;
}

std::string typeset_definition(const Definition& definition) {
  constexpr std::size_t most_terms = 400;  // Several lines of a paper.
  Math left = math_name(definition.name + (definition.kind == Definition::Kind::equation ? "'" : ""));
  std::vector<Math> arguments;
  std::transform(definition.arguments.begin(), definition.arguments.end(), std::back_inserter(arguments),
                 math_name);
  if (!arguments.empty()) left = applied(left, arguments);
  const std::string right = definition.formula.size() > most_terms ? "<mtext>(too long to show)</mtext>"
                                                                   : math_of(definition.formula).markup;
  return fmt::format("<p class=\"equation\"><math displaystyle=\"true\">{}{}{}</math></p>\n", left.markup,
                     math_operator("="), right);
}

}  // namespace

std::string typeset_equations(const Model& model) {
  constexpr std::size_t most_equations = 30;
  Messages messages(model.data().messages.file());
  std::vector<Definition> definitions =
      parse_statements({from_utf8(model.data().text)}, messages).definitions;
  std::erase_if(definitions, std::not_fn(is_typeset));
  // A longer list comes from an array, whose first members show the pattern.
  const std::size_t shown = definitions.size() > most_equations ? long_list : definitions.size();
  std::string html;
  for (const Definition& definition : std::span(definitions).first(shown))
    html += typeset_definition(definition);
  if (shown < definitions.size()) html += fmt::format("<p>… and {} more.</p>\n", definitions.size() - shown);
  return html;
}

}  // namespace hopfline::detail
