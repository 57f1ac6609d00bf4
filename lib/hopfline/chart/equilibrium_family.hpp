#pragma once

#include <span>

#include "hopfline/branches/critical_curve.hpp"
#include "hopfline/chart/family.hpp"
#include "hopfline/equilibria/start.hpp"

namespace hopfline::detail {

/// The curves that a chart of equilibria holds.
std::span<const CriticalCurve* const> critical_curves();

/// The equilibria that are connected to a start.
class EquilibriumFamily : public Family {
 public:
  EquilibriumFamily(const Problem& problem, Start start,
                    std::span<const CriticalCurve* const> kinds = critical_curves())
      : problem_(problem), start_(std::move(start)), kinds_(kinds) {}

  [[nodiscard]] Seed start() const override { return {.u = start_.u}; }
  [[nodiscard]] Seed seed_of(const Point& point) const override;
  [[nodiscard]] Index parameter_index(const Vector& /*u*/, Index k) const override {
    return problem_.states() + k;
  }
  [[nodiscard]] bool is_singular(const Vector& u) const override;
  [[nodiscard]] Seed shifted(const Seed& seed, Index parameter, double change) const override;
  [[nodiscard]] Curve trace_line(const TraceSettings& settings, const Seed& seed,
                                 Index moving) const override;
  void extend_line(const TraceSettings& settings, std::vector<Curve>& pieces, Index moving) const override;
  [[nodiscard]] std::optional<DelayProfile> delay_profile(const Curve& line) const override;
  [[nodiscard]] std::vector<Seed> seeds_at(const TraceSettings& settings, const Curve& curve,
                                           const Finding& finding) const override;
  [[nodiscard]] Curve trace_curve(const TraceSettings& settings, const Seed& seed) const override;
  [[nodiscard]] bool lies_on(const Curve& curve, const Vector& u, Fit fit) const override;
  [[nodiscard]] bool is_far_out(const Vector& u) const override;
  [[nodiscard]] const Vector& state_sizes() const override { return start_.scale.states; }

 protected:
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] virtual SteadySettings with_scale(const TraceSettings& settings) const {
    return {settings, start_.scale};
  }

 private:
  /// Null for a line.
  [[nodiscard]] const CriticalCurve* row_of(BranchKind kind) const;

  const Problem& problem_;
  Start start_;
  std::span<const CriticalCurve* const> kinds_;
  mutable std::mutex state_mutex_;
  mutable SteadyState state_{problem_.tape, problem_.layout, problem_.parameters};
};

}  // namespace hopfline::detail
