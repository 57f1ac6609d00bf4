#include "hopfline/simulation/bdf.hpp"

#include <algorithm>
#include <utility>

#include <cvode/cvode.h>

namespace hopfline::detail {

Bdf::Bdf(Dynamics& dynamics)
    : dynamics_(dynamics),
      coordinates_(dynamics.coordinates()),
      lu_(coordinates_->layout.pattern),
      iteration_matrix_(coordinates_->layout.pattern.positions.size(), 1),
      bridge_(dynamics.present().size(),
              [this](VectorView vector) {
                for (Index first = 0; first < vector.size(); first += dynamics_.states())
                  lu_.solve(&vector[first]);
                return true;
              }),
      state_(bridge_.make_vector()),
      differences_(dynamics.present().size()) {
  const CVRhsFn rates = [](double t, N_Vector y, N_Vector result, void* self) {
    Bdf& method = *static_cast<Bdf*>(self);
    return method.bridge_.guard(
        [&] { return method.dynamics_.rates(t, view(y).data(), view(result).data()) ? 0 : 1; });
  };
  const CVLsLinSysFn factor = [](double t, N_Vector y, N_Vector, SUNMatrix, int, int* is_current,
                                 double gamma, void* self, N_Vector, N_Vector, N_Vector) {
    Bdf& method = *static_cast<Bdf*>(self);
    *is_current = SUNTRUE;
    return method.bridge_.guard([&] {
      method.factor(t, view(y).data(), gamma);
      return 0;
    });
  };
  const CVEwtFn weights = [](N_Vector state, N_Vector result, void* self) {
    const Dynamics& equations = static_cast<Bdf*>(self)->dynamics_;
    const Eigen::Map<Vector> y = view(state);
    Eigen::Map<Vector> values = view(result);
    for (Index i = 0; i < y.size(); ++i) values[i] = 1 / equations.allowed_error(i, std::abs(y[i]));
    return 0;
  };
  cvode_ = CVodeCreate(CV_BDF, bridge_.context());
  const bool ready = cvode_ != nullptr && CVodeInit(cvode_, rates, 0, state_) == CV_SUCCESS &&
                     CVodeSetUserData(cvode_, this) == CV_SUCCESS &&
                     CVodeWFtolerances(cvode_, weights) == CV_SUCCESS &&
                     CVodeSetLinearSolver(cvode_, bridge_.solver(), bridge_.matrix()) == CV_SUCCESS;
  if (!ready) {
    CVodeFree(&cvode_);
    throw NumericalFailure("CVODE could not be set up");
  }
  SundialsBridge::silence_cvode(cvode_);
  CVodeSetLinSysFn(cvode_, factor);
  CVodeSetMaxErrTestFails(cvode_, 30);
  CVodeSetMaxConvFails(cvode_, 30);
}

Bdf::~Bdf() { CVodeFree(&cvode_); }

void Bdf::factor(double t, const double* y, double gamma) {
  const Evaluator& equations = dynamics_.linearize(t, y);
  const std::vector<JacobianEntry>& entries = equations.tape().entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const double entry = -gamma * dynamics_.inverse_mass(entries[k].row) *
                         dynamics_.overlap(entries[k].lag, t) * equations.jacobian(k);
    iteration_matrix_[k] = std::isfinite(entry) ? entry : 0;
  }
  const Vector sizes = dynamics_.sizes();
  lu_.set_scales(sizes.cwiseInverse(), sizes);
  lu_.factor(iteration_matrix_);
}

// A step of order q damps by about (|λ| h)^(q + 1) / (q + 1). Just past an onset no step would do.
double Bdf::resolved_angle(double share) const {
  return std::max(0.5 * std::pow(share, 1.0 / order_), accuracy::visible);
}

// The polynomial through the last points, in Newton's form. CVODE's own is as accurate, but reading it out
// takes a quarter as long as the step.
void Bdf::interpolate(Segment& segment) {
  const double length = segment.end - segment.start;
  const int known = std::min(known_ + 1, highest_order + 1);
  const int order = std::min(order_, known - 1);
  const double stretch = known_ > 1 ? length / (times_[0] - times_[1]) : 1;
  Row distances{};  // Back from the end, in steps.
  Row reciprocals{};
  Row scales{1};
  for (int k = 1; k < known; ++k) {
    distances[k] = (segment.end - times_[k - 1]) * segment.inverse_length;
    reciprocals[k] = 1 / distances[k];
    scales[k] = scales[k - 1] * stretch;
  }
  const Eigen::Map<Vector> state = view(state_);
  for (Index i = 0; i < state.size(); ++i) {
    Row& differences = differences_[i];
    const Row earlier = differences;
    differences[0] = state[i];
    for (int k = 0; k < highest_order; ++k)
      differences[k + 1] = (differences[k] - scales[k] * earlier[k]) * reciprocals[k + 1];
    Row powers{};
    for (int k = 0; k <= highest_order; ++k) powers[k] = k <= order ? differences[k] : 0;
    for (int k = highest_order - 1; k > 0; --k) {
      for (int j = k; j < highest_order; ++j) powers[j] += distances[k] * powers[j + 1];
    }
    segment.coefficients.col(i) << powers[0], powers[1], powers[2], powers[3], powers[4], powers[5], 0, 0;
  }
  std::shift_right(times_.begin(), times_.end(), 1);
  times_[0] = segment.end;
  known_ = known;
}

bool Bdf::step(double stop, double longest, Segment& segment) {
  const double start = dynamics_.time();
  if (std::exchange(must_restart_, false)) {
    view(state_) = dynamics_.present();
    CVodeReInit(cvode_, start, state_);
    for (Index i = 0; i < std::ssize(differences_); ++i) differences_[i] = {dynamics_.present()[i]};
    times_[0] = start;
    known_ = 1;
  }
  double end = start;
  // CVODE heeds a longest step only from the one after the next.
  double planned = 0;
  CVodeGetCurrentStep(cvode_, &planned);
  if (planned > longest * (1 + accuracy::same_point)) stop = std::min(stop, start + longest);
  CVodeSetStopTime(cvode_, stop);
  CVodeSetMaxStep(cvode_, longest);
  const int outcome = CVode(cvode_, stop, state_, &end, CV_ONE_STEP);
  bridge_.rethrow();
  if (outcome < 0 || !(end > start)) return false;

  segment.set_span(start, end);
  segment.detail = 1;
  CVodeGetLastOrder(cvode_, &order_);
  interpolate(segment);
  return true;
}

}  // namespace hopfline::detail
