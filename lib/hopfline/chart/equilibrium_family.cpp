#include "hopfline/chart/equilibrium_family.hpp"

#include <algorithm>
#include <array>

#include "hopfline/branches/line.hpp"
#include "hopfline/branches/switching.hpp"

namespace hopfline::detail {

extern const CriticalCurve hopf_curves;
extern const CriticalCurve fold_curves;
extern const CriticalCurve branch_point_curves;

std::span<const CriticalCurve* const> critical_curves() {
  static constexpr std::array table = {&hopf_curves, &fold_curves, &branch_point_curves};
  return table;
}

const CriticalCurve* EquilibriumFamily::row_of(BranchKind kind) const {
  const auto row = std::find_if(kinds_.begin(), kinds_.end(),
                                [&](const CriticalCurve* known) { return known->kind == kind; });
  return row == kinds_.end() ? nullptr : *row;
}

Seed EquilibriumFamily::seed_of(const Point& point) const {
  return {
      .u = (Vector(problem_.states() + 2) << as_vector(point.state), as_vector(point.parameters)).finished()};
}

bool EquilibriumFamily::is_singular(const Vector& u) const {
  const std::lock_guard lock(state_mutex_);
  return is_singular_point(state_, start_.scale, u);
}

Seed EquilibriumFamily::shifted(const Seed& seed, Index parameter, double change) const {
  return {.u = predict_shifted(with_scale({problem_, problem_.marks, 0}), seed.u, parameter, change),
          .hints = seed.hints};
}

Curve EquilibriumFamily::trace_line(const TraceSettings& settings, const Seed& seed, Index moving) const {
  return detail::trace_line(with_scale(settings), {seed.u, {}}, moving, seed.hints);
}

void EquilibriumFamily::extend_line(const TraceSettings& settings, std::vector<Curve>& pieces,
                                    Index moving) const {
  add_further_branches(with_scale(settings), pieces, pieces.size() - 1, moving);
}

std::optional<DelayProfile> EquilibriumFamily::delay_profile(const Curve& line) const {
  return detail::delay_profile(with_scale({problem_, problem_.marks, 0}), line);
}

std::vector<Seed> EquilibriumFamily::seeds_at(const TraceSettings& settings, const Curve& curve,
                                              const Finding& finding) const {
  std::vector<Seed> seeds;
  for (const CriticalCurve* row : kinds_) {
    for (Seed& seed : row->seeds_at(with_scale(settings), curve, finding)) seeds.push_back(std::move(seed));
  }
  return seeds;
}

Curve EquilibriumFamily::trace_curve(const TraceSettings& settings, const Seed& seed) const {
  return row_of(seed.kind)->trace(with_scale(settings), seed);
}

bool EquilibriumFamily::lies_on(const Curve& curve, const Vector& u, Fit fit) const {
  const FamilyScale& scale = start_.scale;
  const Index n = problem_.states();
  Scaling scaling{Vector::Ones(u.size()), {}, scale.periods};
  scaling.sizes.head(n) =
      scale.states.cwiseMax(u.head(n).cwiseAbs()) * std::sqrt(std::max(1.0, static_cast<double>(n) / 4));
  scaling.sizes.segment(n, 2) = scale.parameters;
  if (const CriticalCurve* const row = row_of(curve.branch.kind))
    scaling.sizes.tail(row->frequencies) = u.tail(row->frequencies);
  scaling.weights = scaling.sizes.cwiseInverse();
  return curve.passes_through(u, scaling, fit);
}

bool EquilibriumFamily::is_far_out(const Vector& u) const {
  constexpr double several = 3;
  if ((states_of(problem_.tape, u).array().abs() > several * start_.scale.largest.array()).any()) return true;
  SteadyState state(problem_.tape, problem_.layout, problem_.parameters);
  return state.move_to(u.data()) && state.root_matrix().rate() > several * start_.scale.rate;
}

}  // namespace hopfline::detail
