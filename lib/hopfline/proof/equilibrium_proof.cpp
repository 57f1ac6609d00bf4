// Proofs about one equilibrium: its place, its count, and its roots.

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/crossing.hpp"
#include "hopfline/proof/prover.hpp"
#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace proof {
namespace {

Balls enclose_equilibrium(Equations& equations, const std::vector<double>& state) {
  if (state.empty()) throw Unproved("there is no equilibrium to prove");
  const Precision precision(Precision::high);
  equations.require_causal(0, 0);
  Balls guess(state.begin(), state.end());
  guess.emplace_back();
  const Equilibria equilibria(equations, {guess}, 1);
  const std::optional<Piece> piece = equilibria.enclose(equations.states(), 0, 0, guess);
  if (!piece) throw Unproved("the equilibrium cannot be enclosed: " + equilibria.fault());
  Balls point = piece->range();
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (!bears_out(point[i], state[i], equilibria.sizes[i]))
      throw Unproved("the listed state is no equilibrium");
  }
  return point;
}

/// Two equilibria in a box would make some mean of the Jacobians there singular. Returns a power of ten.
std::optional<double> distance_to_others(const Equations& equations, const Balls& point) {
  constexpr int most_decades = 30;
  double largest = 0;
  for (const Ball& value : point) largest = std::max(largest, value.rough_size());
  const int first = largest > 0 ? static_cast<int>(std::floor(std::log10(largest))) : 0;
  for (int decade = first; decade > first - most_decades; --decade) {
    const double distance = std::pow(10, decade);
    Balls box = point;
    // A little more, since that is not exactly the power.
    for (int i = 0; i < equations.states(); ++i) box[i] = box[i].widened((1 + accuracy::rounding) * distance);
    try {
      if (characteristic_matrix(equations.linearized(box), 0).inverse()) return distance;
    } catch (const Undefined&) {
      // A smaller box may keep clear of that.
    }
  }
  return std::nullopt;
}

}  // namespace
}  // namespace proof

void prove_equilibrium(const Model& model, const Options& options, RootsResult& result) {
  using namespace proof;
  result.proved = true;
  const std::optional<std::string> cause = attempt(options, [&] {
    Equations equations(model.data(), options, "");
    const Balls point = enclose_equilibrium(equations, result.state);
    Proof& proof = result.proof.emplace(proof_of(point, equations.states(), false));
    proof.unique_within = distance_to_others(equations, point);
    const std::optional<int> count =
        proof.unique_within ? Characteristic(equations.linearized(point)).unstable_roots() : std::nullopt;
    if (!count) throw Unproved("a root is on the imaginary axis, or too near it to tell");
    if (*count != result.unstable)
      throw Unproved(fmt::format("the number of unstable roots is {}, and not {}", *count, result.unstable));
  });
  if (cause) note_unproved(result, *cause);
}

std::optional<std::vector<ComplexEnclosure>> prove_roots(const Model& model, const Options& options,
                                                         RootsResult& result) {
  using namespace proof;
  std::vector<ComplexEnclosure> enclosures;
  const std::optional<std::string> cause = attempt(options, [&] {
    Equations equations(model.data(), options, "");
    const Balls point = enclose_equilibrium(equations, result.state);
    const std::optional<int> count =
        Characteristic(shifted(equations.linearized(point), result.right_of)).unstable_roots();
    if (count != std::ssize(result.roots)) throw Unproved("the list is not that of all roots, each simple");
    const Precision precision(Precision::high);
    const LinearEquation linear = equations.linearized(point);
    Balls found;
    for (const Root& listed : result.roots) {
      const Ball guess(listed.value.real(), listed.value.imag());
      const std::optional<Ball> root = enclose_root(linear, guess);
      if (!root || !bears_out(*root, guess, guess.rough_size()) || !(result.right_of < *root) ||
          std::any_of(found.begin(), found.end(),
                      [&](const Ball& other) { return (other - *root).may_be_zero(); }))
        throw Unproved("a listed root is not a simple root of its own");
      found.push_back(*root);
      enclosures.push_back({root->enclosure(), root->imag().enclosure()});
    }
  });
  if (cause) note_unproved(result, *cause);
  return cause ? std::nullopt : std::optional(enclosures);
}

}  // namespace hopfline::detail
