#pragma once

#include <array>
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
  using Row = std::array<double, highest_order + 1>;

  void factor(double t, const double* y, double gamma);
  void interpolate(Segment& segment);

  Dynamics& dynamics_;
  SharedCoordinates coordinates_;  // It owns the pattern of the factors.
  Lu<double> lu_;
  std::vector<double> iteration_matrix_;
  SundialsBridge bridge_;
  N_Vector state_;
  std::vector<Row> differences_;  // Divided ones of the last points, with the last step for the unit of time.
  Row times_{};                   // Of those points, the latest first.
  int known_ = 0;
  void* cvode_ = nullptr;
  int order_ = 1;
  bool must_restart_ = true;
};

}  // namespace hopfline::detail
