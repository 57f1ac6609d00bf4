#include "hopfline/orbits/knots.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

Mesh with_breaks(const Mesh& mesh, const std::vector<double>& breaks) {
  const Index count = std::ssize(breaks) - 1;
  return mesh.with_widths(
      (as_vector(breaks).tail(count) - as_vector(breaks).head(count)).cwiseMax(accuracy::rounding));
}

}  // namespace

std::vector<double> knots_of_orbit(const Forcing& forcing, Forcing::Parameters parameters, int multiple) {
  const std::vector<double> phases = forcing.knots(parameters);
  std::vector<double> knots;
  for (int round = 0; round < multiple; ++round) {
    for (const double phase : phases) {
      const double least = (knots.empty() ? 0 : knots.back()) + accuracy::located / 10 / multiple;
      const double knot = (round + phase) / multiple;
      // Those that coincide just now keep an interval between them, for when they part.
      if (knot >= least || forcing.has_sliding_knots) knots.push_back(std::max(knot, least));
    }
  }
  return knots;
}

Mesh refined_at(const Mesh& mesh, std::span<const double> knots, bool may_slide) {
  // Places are counted in the old intervals.
  const auto place_of = [&](double t) {
    const int interval = mesh.interval_of(t, 0);
    return interval + (t - mesh.start(interval)) / mesh.width(interval);
  };
  std::vector<double> breaks = {0};
  for (std::size_t k = 0; k <= knots.size(); ++k) {
    const double end = k < knots.size() ? knots[k] : 1;
    const double first = place_of(breaks.back());
    const double last = place_of(end);
    const int count = static_cast<int>(std::ceil(last - first - accuracy::visible));
    for (int j = 1; j < count; ++j) {
      const double place = std::lerp(first, last, 1.0 * j / count);
      const int interval = static_cast<int>(place);
      breaks.push_back(mesh.start(interval) + (place - interval) * mesh.width(interval));
    }
    breaks.push_back(end);
  }
  constexpr double near_an_end = 0.15;  // Of the forcing's period.
  for (const double knot : may_slide ? knots : std::span<const double>()) {
    if (knot * mesh.multiple() < near_an_end) breaks.push_back(1);
    if ((1 - knot) * mesh.multiple() < near_an_end) breaks.insert(breaks.begin(), 0);
  }
  return with_breaks(mesh, breaks);
}

Mesh moved_onto(const Mesh& mesh, std::span<const double> knots) {
  const Index count = std::ssize(knots);
  const int inner = mesh.intervals() - 1;
  if (count == 0) return mesh;
  if (count > inner)
    throw TooLarge(fmt::format("the jumps of the forcing need a mesh of more than {} intervals", count));
  // The least sum of squared moves for the first k knots, among the first k + spare breaks.
  Matrix costs = Matrix::Zero(inner - count + 1, count + 1);
  for (Index k = 1; k <= count; ++k) {
    for (Index spare = 0; spare < costs.rows(); ++spare) {
      const double move = knots[k - 1] - mesh.start(static_cast<int>(k + spare));
      costs(spare, k) =
          std::min(costs(spare, k - 1) + move * move, spare > 0 ? costs(spare - 1, k) : infinity);
    }
  }
  std::vector<double> breaks(inner + 2, 1);
  for (int k = 0; k <= inner; ++k) breaks[k] = mesh.start(k);
  for (Index k = count, spare = costs.rows() - 1; k > 0; --k) {
    while (spare > 0 && costs(spare, k) == costs(spare - 1, k)) --spare;
    breaks[k + spare] = knots[k - 1];
  }
  std::sort(breaks.begin(), breaks.end());
  return with_breaks(mesh, breaks);
}

bool correspond(std::span<const double> knots, std::span<const double> others) {
  // When one passes the start, all others change their rank, and the sum changes by a whole period.
  return knots.size() == others.size() &&
         std::abs(std::reduce(knots.begin(), knots.end()) - std::reduce(others.begin(), others.end())) < 0.5;
}

Mesh stretched(const Mesh& mesh, std::vector<double> from, std::vector<double> to) {
  if (!correspond(from, to)) return mesh;
  for (std::vector<double>* knots : {&from, &to}) {
    knots->insert(knots->begin(), 0);
    knots->push_back(1);
  }
  std::vector<double> breaks(mesh.intervals() + 1, 1);
  for (int k = 0; k < mesh.intervals(); ++k) {
    const auto next = std::upper_bound(from.begin(), from.end() - 1, mesh.start(k)) - from.begin();
    breaks[k] =
        std::lerp(to[next - 1], to[next], (mesh.start(k) - from[next - 1]) / (from[next] - from[next - 1]));
  }
  return with_breaks(mesh, breaks);
}

Mesh fitted_to(const Mesh& mesh, const Forcing& forcing, Forcing::Parameters parameters, bool is_fixed) {
  const std::vector<double> knots = knots_of_orbit(forcing, parameters, mesh.multiple());
  return is_fixed ? moved_onto(mesh, knots) : refined_at(mesh, knots, forcing.has_sliding_knots);
}

}  // namespace hopfline::detail
