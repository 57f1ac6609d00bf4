#include "hopfline/claims/quantities.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/claims/printed.hpp"
#include "hopfline/simulation/long_run.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace {

const Computed absent{{}, "none"};

Computed numbers(const std::vector<double>& values) { return {{values.begin(), values.end()}}; }

std::vector<ComplexEnclosure> real_numbers(const std::vector<Enclosure>& enclosures) {
  std::vector<ComplexEnclosure> result;
  for (const Enclosure& enclosure : enclosures) result.push_back({enclosure, {"0", "0"}});
  return result;
}

/// The prover leaves only its own warnings in a result, once the others are noted.
void take_warnings(Summary& result, Notes& notes, bool may_fail) {
  notes.merge({std::exchange(result.warnings, {}), result.complete || !may_fail});
}

RootsResult roots_for(const Model& model, const ClaimRequest& claim, Options options) {
  options.prove = false;
  RootsResult result = roots(model, options);
  if (claim.quantity != Quantity::roots || result.state.empty()) return result;
  double leftmost = 0;
  for (const std::string& text : {claim.printed, claim.reference}) {
    // As far left as a root may lie and still agree, or be close.
    for (const auto& [value, unit] : read_numbers(text).value_or(std::vector<PrintedNumber>{}))
      leftmost = std::min(leftmost, value.real() - std::max(unit.real(), close_gap * std::abs(value)));
  }
  options.right_of = 1.1 * leftmost;
  return 1.1 * leftmost < result.right_of ? roots(model, options) : result;
}

Computed at_equilibrium(const Model& model, const ClaimRequest& claim, const Options& options, Notes& notes) {
  RootsResult result = roots_for(model, claim, options);
  take_warnings(result, notes, true);
  if (result.state.empty()) return absent;
  Computed computed;
  if (options.prove && claim.quantity != Quantity::roots) prove_equilibrium(model, options, result);
  if (claim.quantity == Quantity::equilibrium) {
    computed = numbers(result.state);
    // Its count does not matter here.
    if (result.proof) return {computed.values, "", real_numbers(result.proof->state)};
  } else if (claim.quantity == Quantity::stability) {
    computed.word = result.unstable == 0 ? "stable" : "unstable";
    if (result.proved == true) computed.enclosures.emplace();
  } else {
    if (result.roots.empty()) return absent;
    for (const Root& root : result.roots)
      computed.values.insert(computed.values.end(), root.multiplicity, root.value);
    if (options.prove) computed.enclosures = prove_roots(model, options, result);
  }
  take_warnings(result, notes, false);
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

Computed value_at(const SpecialPoint& special, const ClaimRequest& claim) {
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

std::optional<std::vector<ComplexEnclosure>> enclosures_at(const Proof& proof, const HopfQuantities& hopf,
                                                           Quantity quantity) {
  if (quantity == Quantity::critical_value) return real_numbers(proof.parameters);
  if (quantity == Quantity::critical_state) return real_numbers(proof.state);
  if (quantity == Quantity::criticality) return std::vector<ComplexEnclosure>();
  const auto found = hopf.find(quantity_names().at(static_cast<std::size_t>(quantity)));
  return found != hopf.end() ? std::optional(std::vector<ComplexEnclosure>{found->second}) : std::nullopt;
}

Computed at_special_point(const Model& model, const ClaimRequest& claim, const Options& options,
                          Notes& notes) {
  Problem(model, {}, options).require_autonomous();
  Options plain = options;
  plain.prove = false;
  Diagram diagram = branch(model, claim.varied, plain);
  take_warnings(diagram, notes, true);
  std::stable_sort(diagram.special.begin(), diagram.special.end(),
                   [](auto& a, auto& b) { return a.point.parameters[0] < b.point.parameters[0]; });
  const std::vector<HopfQuantities> hopf =
      options.prove ? prove_branches(model, options, diagram) : std::vector<HopfQuantities>();
  take_warnings(diagram, notes, false);

  // Which point is meant depends on all the others, so the whole branch must be proved, and their order
  // within the range. Rounding to doubles can hide an order, but not reverse it.
  bool is_certain = diagram.proved == true;
  std::vector<std::size_t> candidates;
  std::optional<double> reached = diagram.varied.at(0).low;
  for (std::size_t k = 0; k < diagram.special.size(); ++k) {
    const SpecialPoint& special = diagram.special[k];
    if (special.type != claim.point) continue;
    candidates.push_back(k);
    is_certain = is_certain && special.proof && reached < read_double(special.proof->parameters[0].low);
    if (special.proof) reached = read_double(special.proof->parameters[0].high);
  }
  is_certain = is_certain && reached < diagram.varied[0].high;
  if (candidates.size() < claim.index) {
    Computed none = absent;
    if (is_certain) none.enclosures.emplace();
    return none;
  }
  const std::size_t index = candidates[claim.index - 1];
  const SpecialPoint& special = diagram.special[index];
  Computed computed = value_at(special, claim);
  if (is_certain && special.proof)
    computed.enclosures = enclosures_at(*special.proof, hopf[index], claim.quantity);
  return computed;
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
