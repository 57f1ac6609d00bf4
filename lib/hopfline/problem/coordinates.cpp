#include "hopfline/problem/coordinates.hpp"

#include <algorithm>

#include "hopfline/expression/logarithms.hpp"

namespace hopfline::detail {
namespace {

// Stands for the logarithm of zero, which would make NaN of a difference.
constexpr double log_of_zero = -1e6;

Tape tape_in(const ModelData& model, std::vector<int> varied, const Vector& units) {
  if (units.isZero(0)) return {model, model.equations, std::move(varied)};
  Graph graph = model.graph;
  const std::vector<NodeId> rates = in_logarithms(graph, model.equations, as_list(units));
  return {model, std::move(graph), rates, std::move(varied)};
}

}  // namespace

Coordinates::Coordinates(const ModelData& model, std::vector<int> varied, const Vector& units)
    : units(units), tape(tape_in(model, std::move(varied), units)), layout(tape) {}

double Coordinates::from_state(Index state, double x) const {
  if (!is_logarithm(state)) return x;
  return x == 0 ? log_of_zero : std::log(x / units[state]);
}

double Coordinates::convert(Index state, double y, const Coordinates& target) const {
  if (is_logarithm(state) && target.is_logarithm(state))
    return y + std::log(units[state] / target.units[state]);
  return target.from_state(state, to_state(state, y));
}

double Coordinates::stretch(Index state, double y, const Coordinates& target) const {
  if (is_logarithm(state) == target.is_logarithm(state)) return 1;
  if (is_logarithm(state)) return to_state(state, y);
  return y == 0 ? 0 : 1 / y;
}

}  // namespace hopfline::detail
