#include "hopfline/problem/period.hpp"

#include <algorithm>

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
    std::vector<double> phases;
    for (int k = 0; k < scattered_phases; ++k) phases.push_back(scattered(k));
    // A shift that moves a jump shows only close to it, where chance would put no phase.
    for (const double jump : jumps) {
      for (const double side : {-1, 1}) phases.push_back(jump + side * accuracy::same_point);
    }
    for (std::size_t k = 0; k < phases.size(); ++k) {
      for (const double phase : {phases[k], phases[k] + scattered(~k)})
        samples_.push_back({k, phase, values_at(k, phase)});
    }
    changes_ = sizes_of_values_ = Eigen::ArrayXd::Zero(samples_[0].values.size());
    const auto raise = [](Eigen::ArrayXd& bound, const Eigen::ArrayXd& values) {
      bound = values.isFinite().select(values.abs().max(bound), bound);
    };
    for (std::size_t k = 0; k < samples_.size(); k += 2) {
      raise(changes_, samples_[k + 1].values - samples_[k].values);
      raise(sizes_of_values_, samples_[k].values);
    }
  }

  /// As the teeth of a tool in a full slot may sum to a constant.
  [[nodiscard]] bool is_constant() const { return (changes_ <= accuracy::rounding * sizes_of_values_).all(); }

  /// Whether they are the same so many periods later.
  bool repeats_after(double shift) {
    return std::none_of(samples_.begin(), samples_.end(), [&](const Probe& sample) {
      const Eigen::ArrayXd gaps = (values_at(sample.history, sample.phase + shift) - sample.values).abs();
      return (gaps > accuracy::half_digits * changes_ + accuracy::rounding * sample.values.abs()).any();
    });
  }

 private:
  struct Probe {
    std::size_t history;
    double phase;
    Eigen::ArrayXd values;
  };

  Eigen::ArrayXd values_at(std::size_t history, double phase) {
    const Tape& tape = equations_.tape();
    for (std::size_t slot = 0; slot < tape.slots.size(); ++slot) {
      const double size = sizes_[tape.slots[slot].state];
      const double noise = scattered(history * tape.slots.size() + slot);
      // A start of zero tells no size, so twelve decades are tried.
      equations_.slot(slot) =
          size != 0 ? size * (0.5 + noise) : noise * std::pow(accuracy::located, scattered(~history));
    }
    equations_.set_time(phase * period_);
    equations_.run_unchecked(false);
    return Eigen::ArrayXd::NullaryExpr(tape.states + std::ssize(tape.delays), [&](Index k) {
      return k < tape.states ? equations_.output(k) : equations_.delay(k - tape.states);
    });
  }

  Evaluator equations_;
  Vector sizes_;
  double period_;
  std::vector<Probe> samples_;
  Eigen::ArrayXd changes_;  // The most that the time changes each value, beside which a mismatch is judged.
  Eigen::ArrayXd sizes_of_values_;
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
  if (!dependence_.aperiodic && parts.empty()) {
    messages.fail(problem_.tape.explicit_time.value_or(Place{}),
                  "the forcing has no period, since its frequency is zero at these parameters");
  }
  if (dependence_.aperiodic) {
    messages.fail(
        *dependence_.aperiodic,
        "this command needs an autonomous or a periodically forced model, but t has no period here; "
        "`@ period=` gives one that the formulas do not show, and `simulate` needs none");
  }
  std::vector<std::string> names;
  for (const Oscillation& part : parts) {
    const NodeId frequency = graph_.divide(graph_.constant(full_turn), part.period);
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
