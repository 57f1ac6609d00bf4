#include "hopfline/numerics/sundials.hpp"

#include <new>
#include <utility>

#include <cvode/cvode.h>
#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>

namespace hopfline::detail {
namespace {

template <class Pointer>
Pointer allocated(Pointer pointer) {
  if (pointer == nullptr) throw std::bad_alloc();
  return pointer;
}

/// Debian builds SUNDIALS without optimisation, so its own loops would cost more than our mathematics.
void use_eigen_kernels(N_Vector_Ops ops) {
  ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    view(z) = a * view(x) + b * view(y);
  };
  ops->nvconst = [](double c, N_Vector z) { view(z).setConstant(c); };
  ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) { view(z) = view(x).cwiseProduct(view(y)); };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { view(z) = view(x).cwiseQuotient(view(y)); };
  ops->nvscale = [](double c, N_Vector x, N_Vector z) { view(z) = c * view(x); };
  ops->nvabs = [](N_Vector x, N_Vector z) { view(z) = view(x).cwiseAbs(); };
  ops->nvinv = [](N_Vector x, N_Vector z) { view(z) = view(x).cwiseInverse(); };
  ops->nvdotprod = [](N_Vector x, N_Vector y) { return view(x).dot(view(y)); };
  ops->nvmaxnorm = [](N_Vector x) { return view(x).cwiseAbs().maxCoeff(); };
  ops->nvmin = [](N_Vector x) { return view(x).minCoeff(); };
  ops->nvwl2norm = [](N_Vector x, N_Vector w) { return view(x).cwiseProduct(view(w)).norm(); };
  // CVODE measures every error with this. A root mean square would let idle states dilute the error of the
  // others.
  ops->nvwrmsnorm = [](N_Vector x, N_Vector w) {
    return view(x).cwiseProduct(view(w)).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
  };
  ops->nvscaleaddmulti = [](int count, double* a, N_Vector x, N_Vector* y, N_Vector* z) {
    for (int k = 0; k < count; ++k) view(z[k]) = a[k] * view(x) + view(y[k]);
    return 0;
  };
  ops->nvlinearcombination = [](int count, double* c, N_Vector* x, N_Vector z) {
    view(z) = c[0] * view(x[0]);
    for (int k = 1; k < count; ++k) view(z) += c[k] * view(x[k]);
    return 0;
  };
}

#if SUNDIALS_VERSION_MAJOR < 7
void ignore_error(int /*code*/, const char* /*module*/, const char* /*function*/, char* /*text*/,
                  void* /*data*/) {}
#endif

}  // namespace

Eigen::Map<Vector> view(N_Vector vector) {
  const auto* const content = static_cast<N_VectorContent_Serial>(vector->content);
  return {content->data, static_cast<Index>(content->length)};
}

SundialsBridge::SundialsBridge(Index size, std::function<bool(VectorView)> solve)
    : size_(size), solve_(std::move(solve)) {
#if SUNDIALS_VERSION_MAJOR < 7
  SUNContext_Create(nullptr, &context_);
#else
  SUNContext_Create(SUN_COMM_NULL, &context_);
  SUNContext_ClearErrHandlers(context_);
#endif
  matrix_ = allocated(SUNMatNewEmpty(allocated(context_)));
  matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  matrix_->ops->zero = [](SUNMatrix) { return 0; };
  solver_ = allocated(SUNLinSolNewEmpty(context_));
  solver_->content = this;
  solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver_->ops->solve = [](SUNLinearSolver self, SUNMatrix, N_Vector solution, N_Vector right_side, double) {
    Eigen::Map<Vector> vector = view(solution);
    vector = view(right_side);
    SundialsBridge& bridge = *static_cast<SundialsBridge*>(self->content);
    return bridge.guard([&] { return bridge.solve_(vector) && vector.allFinite() ? 0 : SUNLS_LUFACT_FAIL; });
  };
}

SundialsBridge::~SundialsBridge() {
  for (N_Vector vector : vectors_) N_VDestroy(vector);
  SUNLinSolFreeEmpty(solver_);
  SUNMatFreeEmpty(matrix_);
  SUNContext_Free(&context_);
}

void SundialsBridge::rethrow() {
  if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
}

N_Vector SundialsBridge::make_vector() {
  vectors_.push_back(allocated(N_VNew_Serial(static_cast<sunindextype>(size_), context_)));
  use_eigen_kernels(vectors_.back()->ops);
  view(vectors_.back()).setOnes();
  return vectors_.back();
}

void SundialsBridge::silence_kinsol([[maybe_unused]] void* memory) {
#if SUNDIALS_VERSION_MAJOR < 7
  KINSetErrHandlerFn(memory, ignore_error, nullptr);
#endif
}

void SundialsBridge::silence_cvode([[maybe_unused]] void* memory) {
#if SUNDIALS_VERSION_MAJOR < 7
  CVodeSetErrHandlerFn(memory, ignore_error, nullptr);
#endif
}

}  // namespace hopfline::detail
