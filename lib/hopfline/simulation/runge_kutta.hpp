#pragma once

#include "hopfline/simulation/dormand_prince.hpp"
#include "hopfline/simulation/method.hpp"

namespace hopfline::detail {

/// The explicit method of `dormand_prince.hpp`. No step is longer than the shortest delay, so all that the
/// stages take from the past is known before the first.
class RungeKutta : public Method {
 public:
  /// A step does the work of about so many of BDF.
  static constexpr int detail = 6;

  explicit RungeKutta(Dynamics& dynamics) : dynamics_(dynamics) {}

  bool step(double stop, double longest, Segment& segment) override;
  void restart() override { has_first_slope_ = false; }
  [[nodiscard]] double resolved_angle(double share) const override;

  /// Whether stability or a short delay, and not accuracy, seems to have limited the last step.
  [[nodiscard]] bool is_held_back() const { return is_held_back_; }

 private:
  bool begin(double longest);
  template <int stage>
  bool evaluate(double h);
  /// The error of a step, in tolerances.
  double attempt(double end);
  void judge_stiffness(double h);
  void interpolate(double h, Segment& segment) const;

  Dynamics& dynamics_;
  Matrix slopes_;  // A column for each stage, as in the next three.
  Matrix stages_;
  Matrix lagged_;
  std::array<double, dormand_prince::stages> times_{};
  Vector weights_;  // The reciprocals of the errors allowed.
  double length_ = 0;
  double last_length_ = 0;
  double last_growth_ = 0;
  bool has_first_slope_ = false;
  bool is_held_back_ = false;
};

}  // namespace hopfline::detail
