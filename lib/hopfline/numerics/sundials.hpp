#pragma once

#include <exception>
#include <functional>

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

Eigen::Map<Vector> view(N_Vector vector);

/// What KINSOL and CVODE need in order to work on our vectors with our factorisations. It holds all that
/// differs between the versions of SUNDIALS.
class SundialsBridge {
 public:
  /// `solve` overwrites a right-hand side with the solution. If it returns false, SUNDIALS renews factors
  /// that are old, and otherwise gives up the step.
  SundialsBridge(Index size, std::function<bool(VectorView)> solve);
  SundialsBridge(const SundialsBridge&) = delete;
  SundialsBridge& operator=(const SundialsBridge&) = delete;
  ~SundialsBridge();

  /// Lives as long as the bridge.
  N_Vector make_vector();

  [[nodiscard]] SUNContext context() const { return context_; }
  [[nodiscard]] SUNLinearSolver solver() const { return solver_; }
  /// Holds nothing, but its presence makes SUNDIALS ask for a new factorisation when one is due.
  [[nodiscard]] SUNMatrix matrix() const { return matrix_; }

  /// Runs the body of a callback and returns its status. No exception may pass through the C frames of
  /// SUNDIALS, so one becomes a fatal status, and is kept for `rethrow`.
  template <class Body>
  int guard(const Body& body) noexcept {
    try {
      return body();
    } catch (...) {
      exception_ = std::current_exception();
      return -1;
    }
  }
  /// To be called after each call into SUNDIALS that may run a callback.
  void rethrow();

  /// Failures reach us as return codes; the library itself must print nothing.
  static void silence_kinsol(void* memory);
  static void silence_cvode(void* memory);

 private:
  Index size_;
  std::function<bool(VectorView)> solve_;
  std::exception_ptr exception_;
  SUNContext context_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  std::vector<N_Vector> vectors_;
};

}  // namespace hopfline::detail
