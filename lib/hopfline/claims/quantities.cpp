#include "hopfline/claims/quantities.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/claims/printed.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline::detail {
namespace {

const Computed absent{{}, "none"};

Computed numbers(const std::vector<double>& values) { return {{values.begin(), values.end()}}; }

Computed at_equilibrium(const Model& model, const ClaimRequest& claim, Options options, Notes& notes) {
  RootsResult result = roots(model, options);
  if (claim.quantity == Quantity::roots && !result.state.empty()) {
    double leftmost = 0;
    for (const std::string& text : {claim.printed, claim.reference}) {
      for (const PrintedNumber& root : read_numbers(text).value_or(std::vector<PrintedNumber>{}))
        leftmost = std::min(leftmost, root.value.real());
    }
    options.right_of = 1.1 * leftmost;
    if (1.1 * leftmost < result.right_of) result = roots(model, options);
  }
  notes.merge({result.warnings, result.complete});
  if (result.state.empty()) return absent;
  if (claim.quantity == Quantity::equilibrium) return numbers(result.state);
  if (claim.quantity == Quantity::stability) return {{}, result.unstable == 0 ? "stable" : "unstable"};
  Computed computed = result.roots.empty() ? absent : Computed{};
  for (const Root& root : result.roots)
    computed.values.insert(computed.values.end(), root.multiplicity, root.value);
  return computed;
}

Computed by_simulation(const Model& model, const Options& options, Notes& notes) {
  const Problem problem(model, {}, options);
  problem.require_autonomous();
  try {
    const SweepPoint run = long_run(problem, problem.parameters).point;
    if (!run.settled)
      notes.fail(
          "the simulation has not settled, so its outcome is uncertain; move the parameters away from the "
          "bifurcation");
    return {{}, run.maxima == run.minima ? "steady" : "oscillating"};
  } catch (const NumericalFailure& failure) {
    notes.fail(failure.what());
  }
  return absent;
}

Computed at_special_point(const Model& model, const ClaimRequest& claim, const Options& options,
                          Notes& notes) {
  Problem(model, {}, options).require_autonomous();
  Diagram diagram = branch(model, claim.varied, options);
  notes.merge({diagram.warnings, diagram.complete});
  std::erase_if(diagram.special, [&](const SpecialPoint& special) { return special.type != claim.point; });
  if (diagram.special.size() < claim.index) return absent;
  std::sort(diagram.special.begin(), diagram.special.end(),
            [](auto& a, auto& b) { return a.point.parameters[0] < b.point.parameters[0]; });
  const SpecialPoint& special = diagram.special[claim.index - 1];
  const double omega = special.point.omega.value_or(0);
  if (claim.quantity == Quantity::critical_value) return numbers(special.point.parameters);
  if (claim.quantity == Quantity::critical_state) return numbers(special.point.state);
  if (claim.quantity == Quantity::omega) return numbers({omega});
  if (claim.quantity == Quantity::omega_squared) return numbers({omega * omega});
  if (claim.quantity == Quantity::criticality) {
    return {{},
            words_for(claim.quantity)
                .at(static_cast<std::size_t>(special.criticality.value_or(Criticality::degenerate)))};
  }
  if (!special.hopf) return absent;
  const HopfCoefficients& hopf = *special.hopf;
  const std::array<std::complex<double>, 10> coefficients = {(1.0 / hopf.dlambda).real(),
                                                             hopf.c1,
                                                             hopf.l1,
                                                             hopf.mu2,
                                                             hopf.beta2,
                                                             hopf.t2,
                                                             hopf.g20,
                                                             hopf.g11,
                                                             hopf.g02,
                                                             hopf.g21};
  return {{coefficients.at(static_cast<std::size_t>(claim.quantity) -
                           static_cast<std::size_t>(Quantity::transversality))}};
}

}  // namespace

Computed compute(const Model& model, const ClaimRequest& claim, const Options& options, Notes& notes) {
  if (claim.quantity == Quantity::oscillation) return by_simulation(model, options, notes);
  if (claim.quantity < Quantity::oscillation) return at_equilibrium(model, claim, options, notes);
  return at_special_point(model, claim, options, notes);
}

std::string describe(const ClaimRequest& claim) {
  constexpr std::array<std::string_view, 19> names = {"equilibrium",
                                                      "roots",
                                                      "stability",
                                                      "long-run behaviour",
                                                      "",
                                                      "state at ",
                                                      "ω at ",
                                                      "ω² at ",
                                                      "Re (dλ/dp)⁻¹ at ",
                                                      "c₁(0) at ",
                                                      "l₁ at ",
                                                      "μ₂ at ",
                                                      "β₂ at ",
                                                      "T₂ at ",
                                                      "g₂₀ at ",
                                                      "g₁₁ at ",
                                                      "g₀₂ at ",
                                                      "g₂₁ at ",
                                                      "kind of "};
  std::string text(names.at(static_cast<std::size_t>(claim.quantity)));
  if (claim.quantity >= Quantity::critical_value) {
    const std::string_view steady = claim.point == SpecialType::fold ? "fold" : "branch point";
    text += fmt::format("{}{} in {}", claim.point == SpecialType::hopf ? "Hopf point" : steady,
                        claim.index > 1 ? fmt::format(" {}", claim.index) : "", claim.varied.name);
  }
  for (const auto& [name, value] : claim.options.set) text += fmt::format(", {}={}", name, value);
  if (claim.options.convention.first_component_one) text += ", q₁=1";
  if (claim.options.convention.time_in_delays) text += ", time rescaled";
  return text;
}

}  // namespace hopfline::detail
