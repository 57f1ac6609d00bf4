#include "hopfline/problem/quadrature_check.hpp"

#include <fmt/format.h>

#include "hopfline/runtime/failure.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

QuadratureCheck::Sums QuadratureCheck::sums_at(int level, const Integrands& at) {
  const Tape& tape = levels_.sums(level);
  const int count = static_cast<int>(tape.outputs.size()) / 2;
  Evaluator& evaluator = evaluators_.try_emplace(level, tape, parameters_).first->second;
  count_work(static_cast<double>(tape.instructions.size() + 50 * tape.slots.size()));
  evaluator.set_time(at.time);
  evaluator.set_history(at.history);
  evaluator.run_unchecked(true);
  Sums sums;
  for (int row = 0, k = 0; row < count; ++row) {
    Sum& value = sums[{row, -1}] = {evaluator.output(row), evaluator.output(count + row)};
    for (; k < std::ssize(tape.entries) && tape.entries[k].row == row; ++k) {
      const JacobianEntry& entry = tape.entries[k];
      const double slope = evaluator.jacobian(k);
      if (!std::isfinite(slope)) continue;
      if (at.floors.size() > 0)
        value.magnitude += std::abs(slope) * (std::abs(evaluator.slot(entry.slot)) + at.floors[entry.column]);
      if (!at.lambda) continue;
      const Complex term = slope * std::exp(-*at.lambda * evaluator.delay(entry.lag));
      Sum& sum = sums[{row, entry.column}];
      sum = {sum.value + term, sum.magnitude + magnitude(term)};
    }
  }
  return sums;
}

QuadratureError QuadratureCheck::error(int level, int reference, const Integrands& at) {
  Sums coarse = sums_at(level, at);
  QuadratureError worst;
  for (const auto& [key, fine] : sums_at(reference, at)) {
    const Sum& rough = coarse[key];
    // What is not finite is reported by the equations themselves.
    const double gap = magnitude(rough.value - fine.value) / std::max(rough.magnitude, fine.magnitude);
    if (gap > worst.size)
      worst = {gap, levels_.model(level).quadratures[key.first],
               key.second < 0 ? 0 : at.lambda.value_or(0).imag()};
  }
  return worst;
}

std::pair<int, QuadratureError> QuadratureCheck::sufficient_level(int level, int lead, const Integrands& at,
                                                                  const std::function<double(int)>& allowed) {
  for (;; ++level) {
    const QuadratureError gap = error(level, std::min(level + lead, levels_.finest()), at);
    if (gap.size <= allowed(level) || level + 1 == levels_.finest()) return {level, gap};
  }
}

void QuadratureCheck::confirm(int level, int lead, const Integrands& at, double tolerance) {
  const auto [needed, gap] = sufficient_level(level, lead, at, [&](int) { return tolerance; });
  if (gap.size > tolerance) fail(gap);
  // What has outgrown one level along a curve will soon outgrow the next.
  if (needed > level) throw CoarseQuadrature(std::min(needed + 1, levels_.finest() - 1));
}

void QuadratureCheck::fail(const QuadratureError& error) const {
  std::string advice =
      error.frequency > 0
          ? fmt::format(
                "The roots ask for it up to the frequency {:.3g}; a narrower range of parameters or roots "
                "asks less",
                error.frequency)
          : "Split it at any kink, jump or narrow peak of the integrand, and fit its limits to the kernel";
  if (error.culprit.decay_time != Graph::zero) advice = "A whole shape of at most 20 has no such limit";
  throw NumericalFailure(levels_.model(0).messages.at(
      error.culprit.place,
      fmt::format(
          "this integral cannot be resolved: the limit of {} nodes leaves a relative error of {:.0e}. {}",
          Discretisations::order(levels_.finest() - 1), error.size, advice)));
}

}  // namespace hopfline::detail
