#pragma once

#include <vector>

#include "hopfline/numerics/lu.hpp"
#include "hopfline/numerics/sundials.hpp"
#include "hopfline/simulation/method.hpp"

namespace hopfline::detail {

/// CVODE's backward differentiation formulas, for stiff stretches and for delays far shorter than a step. An
/// instance serves one choice of coordinates.
class Bdf : public Method {
 public:
  static constexpr int highest_order = 5;

  explicit Bdf(Dynamics& dynamics);
  Bdf(const Bdf&) = delete;
  Bdf& operator=(const Bdf&) = delete;
  ~Bdf() override;

  bool step(double stop, double longest, Segment& segment) override;
  void restart() override { must_restart_ = true; }
  [[nodiscard]] double resolved_angle(double share) const override;

 private:
  void factor(double t, const double* y, double gamma);

  Dynamics& dynamics_;
  SharedCoordinates coordinates_;  // It owns the pattern of the factors.
  Lu<double> lu_;
  std::vector<double> iteration_matrix_;
  SundialsBridge bridge_;
  N_Vector state_;
  N_Vector work_;
  void* cvode_ = nullptr;
  int order_ = 1;
  bool must_restart_ = true;
};

}  // namespace hopfline::detail
