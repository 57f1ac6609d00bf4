#include "hopfline/problem/period.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/error.hpp"
#include "hopfline/expression/spelling.hpp"

namespace hopfline::detail {
namespace {

// A common period longer than so many of the longest would be a coincidence of the digits.
constexpr int most_multiples = 100;
constexpr int most_cycles = 1000;
constexpr int most_divisors = 64;

/// The equations and their lags at many phases, each with a history of its own.
class ShiftTest {
 public:
  ShiftTest(const Problem& problem, std::span<const double> parameters, double period,
            std::span<const double> jumps)
      : equations_(problem.tape, parameters), sizes_(problem.start_values(parameters)), period_(period) {
    constexpr int scattered_phases = 96;
    for (int k = 0; k < scattered_phases; ++k) phases_.push_back(scattered(k));
    for (std::size_t k = 0; k < jumps.size(); ++k)
      phases_.push_back(
          std::lerp(jumps[k], k + 1 < jumps.size() ? jumps[k + 1] : jumps[0] + 1, scattered(k)));
    for (std::size_t k = 0; k < phases_.size(); ++k) values_.push_back(values_at(k, 0));
    // What the time changes at all, beside which a mismatch is judged.
    changes_.setZero(values_[0].size());
    for (std::size_t k = 0; k < phases_.size(); ++k) {
      const Eigen::ArrayXd change = (values_at(k, scattered(~k)) - values_[k]).abs();
      changes_ = change.isFinite().select(change.max(changes_), changes_);
    }
  }

  [[nodiscard]] bool is_constant() const { return changes_.isZero(0); }

  /// Whether they are the same so many periods later.
  bool repeats_after(double shift) {
    for (std::size_t k = 0; k < phases_.size(); ++k) {
      const Eigen::ArrayXd gaps = (values_at(k, shift) - values_[k]).abs();
      if ((gaps > accuracy::half_digits * changes_ + accuracy::rounding * values_[k].abs()).any())
        return false;
    }
    return true;
  }

 private:
  Eigen::ArrayXd values_at(std::size_t sample, double shift) {
    const Tape& tape = equations_.tape();
    for (std::size_t slot = 0; slot < tape.slots.size(); ++slot) {
      const double size = sizes_[tape.slots[slot].state];
      const double noise = scattered(sample * tape.slots.size() + slot);
      // A start of zero tells no size, so twelve decades are tried.
      equations_.slot(slot) =
          size != 0 ? size * (0.5 + noise) : noise * std::pow(accuracy::located, scattered(~sample));
    }
    equations_.set_time((phases_[sample] + shift) * period_);
    equations_.run_unchecked(false);
    return Eigen::ArrayXd::NullaryExpr(tape.states + std::ssize(tape.delays), [&](Index k) {
      return k < tape.states ? equations_.output(k) : equations_.delay(k - tape.states);
    });
  }

  Evaluator equations_;
  Vector sizes_;
  double period_;
  std::vector<double> phases_;
  std::vector<Eigen::ArrayXd> values_;
  Eigen::ArrayXd changes_;
};

}  // namespace

PeriodFinder::PeriodFinder(const Problem& problem, Graph& graph)
    : problem_(problem),
      graph_(graph),
      generic_(problem.generic_parameters()),
      dependence_(time_dependence(graph, problem.model.equations, generic_)) {
  const ModelData& model = problem.model;
  if (!model.period_fault.empty()) throw InputError(model.period_fault);
  const std::vector<Oscillation>& parts = dependence_.oscillations;
  if (model.period) {
    period_ = model.period->node;
  } else if (const int multiple = common_multiple(); multiple > 0) {
    period_ = graph.multiply(graph.constant(multiple), parts[0].period);
  } else {
    explain_no_period();
  }
  if (parts.empty()) return;
  const double cycles = std::round(evaluate(graph, {&period_, 1}, generic_)[0] / parts.back().value);
  if (cycles > most_cycles) {
    model.messages.fail(
        parts.back().place,
        fmt::format("this repeats {:g} times in the period of the forcing, past the limit of {}", cycles,
                    most_cycles));
  }
  cycles_ = cycles > 1 ? static_cast<int>(cycles) : 1;
}

int PeriodFinder::common_multiple() const {
  const std::vector<Oscillation>& parts = dependence_.oscillations;
  for (int multiple = 1; multiple <= most_multiples && !parts.empty() && !dependence_.aperiodic; ++multiple) {
    const auto divides = [&](const Oscillation& part) {
      const double count = multiple * parts[0].value / part.value;
      return std::abs(count - std::round(count)) < accuracy::located * count;
    };
    if (std::all_of(parts.begin(), parts.end(), divides)) return multiple;
  }
  return 0;
}

void PeriodFinder::explain_no_period() const {
  const Messages& messages = problem_.model.messages;
  const std::vector<Oscillation>& parts = dependence_.oscillations;
  if (dependence_.aperiodic || parts.empty()) {
    messages.fail(
        dependence_.aperiodic.value_or(problem_.tape.explicit_time.value_or(Place{})),
        "this command needs an autonomous or a periodically forced model, but t has no period here; "
        "`@ period=` gives one that the formulas do not show, and `simulate` needs none");
  }
  std::vector<std::string> names;
  for (const Oscillation& part : parts) {
    const NodeId frequency = graph_.divide(graph_.constant(2 * std::numbers::pi), part.period);
    const std::string value =
        fmt::format("{:.10g}", evaluate(graph_, {&frequency, 1}, problem_.parameters)[0]);
    const std::string formula = spelled_product(problem_.model, graph_, 1, frequency).value_or(value);
    names.push_back(formula == value ? value : fmt::format("{} = {}", formula, value));
  }
  const bool is_varied =
      generic_ != problem_.parameters &&
      std::any_of(parts.begin(), parts.end(), [&](const Oscillation& part) {
        return std::abs(evaluate(graph_, {&part.period, 1}, problem_.parameters)[0] / part.value - 1) >
               accuracy::located;
      });
  messages.fail(
      parts.back().place,
      fmt::format(
          "the forcing has no common period{}: its angular frequencies are {}; `simulate` accepts that",
          is_varied ? " as the parameters vary" : "", fmt::join(names, " and ")));
}

int PeriodFinder::confirm(double period, std::span<const double> jumps) const {
  ShiftTest test(problem_, generic_, period, jumps);
  if (const std::optional<NamedNode>& declared = problem_.model.period) {
    if (test.repeats_after(1)) return 1;
    const int multiple = common_multiple();
    const std::optional<std::string> own =
        multiple > 0 ? spelled_product(problem_.model, graph_, multiple, dependence_.oscillations[0].period)
                     : std::nullopt;
    problem_.model.messages.fail(
        declared->place,
        fmt::format("the equations do not repeat after this period{}", own ? ", but after " + *own : ""));
  }
  for (int divisor = most_divisors; divisor > 1 && !test.is_constant(); --divisor) {
    if (test.repeats_after(1.0 / divisor)) return divisor;
  }
  return 1;
}

}  // namespace hopfline::detail
