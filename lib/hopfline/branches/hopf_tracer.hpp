#pragma once

#include "hopfline/branches/sign_watch.hpp"
#include "hopfline/branches/tracer.hpp"

namespace hopfline::detail {

/// Follows a Hopf curve, with l₁, and finds its generalized Hopf, zero-Hopf and Hopf-Hopf points.
class HopfTracer : public Tracer {
 public:
  HopfTracer(const TraceSettings& settings, SteadyState& state, Corrector& corrector)
      : Tracer(settings, state, corrector, BranchKind::hopf) {}

 private:
  [[nodiscard]] std::optional<Complex> critical_root(const Vector& u) const override {
    return Complex(0, u[n_ + 2]);
  }
  bool find_events(const Step& step, const Passage& passage, Events& events) override;
  void complete(const Vector& u, Point& point) override;
  std::optional<End> arrive(const Node& node, const Step* step) override;

  std::optional<Event> second_root_crossing(const Step& step, const Crossing& crossing);
  bool find_generalized_hopf(const Step& step, Events& events);
  /// Exactly zero where it vanishes to within rounding, and NaN at a multiple root.
  double l1_at(const Vector& u);

  SignWatch l1_;
  Vector l1_point_;
  double l1_value_ = 0;
  double highest_omega_ = 0;
};

/// Names the two frequencies, the higher first, and adds the coefficients if both roots are simple.
void describe_two_modes(NormalForms& forms, double omega, double other_omega, bool simple, Finding& finding);

}  // namespace hopfline::detail
