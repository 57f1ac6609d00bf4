#include "hopfline/numerics/newton.hpp"

#include <kinsol/kinsol.h>

#include "hopfline/numerics/sundials.hpp"

namespace hopfline::detail {
namespace {

// Convergence is quadratic, so the error after such a step is near rounding.
constexpr double step_tolerance = 1e-8;
constexpr int most_factorisations = 8;

}  // namespace

struct Newton::Kinsol {
  Kinsol(NewtonProblem& problem, Index size)
      : problem(problem),
        bridge(size, [this](VectorView vector) { solve_linear(vector); }),
        unknowns(bridge.make_vector()),
        unknown_scales(bridge.make_vector()),
        residual_scales(bridge.make_vector()),
        memory(KINCreate(bridge.context())) {}

  void solve_linear(VectorView vector) {
    problem.solve(vector);
    const double step = vector.cwiseProduct(view(unknown_scales)).cwiseAbs().maxCoeff();
    // Steps that grow will not converge, and a shorter continuation step is cheaper than waiting.
    diverging = step > 1 || (step > contraction * last_step && step > 100 * step_tolerance);
    last_step = step;
    current = current && step <= 4 * step_tolerance;
  }

  static int evaluate(N_Vector unknowns, N_Vector residual, void* data) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    Eigen::Map<Vector> result = view(residual);
    if (self.current && self.last_step <= step_tolerance) {
      result.setZero();  // Converged: KINSOL only asks in order to test it.
      return 0;
    }
    return !self.diverging && self.problem.residual(view(unknowns), result) ? 0 : -1;
  }

  static int factor(N_Vector unknowns, N_Vector /*residual*/, SUNMatrix /*matrix*/, void* data,
                    N_Vector /*work*/, N_Vector /*more_work*/) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    self.current = true;
    return self.problem.factor(view(unknowns)) ? 0 : -1;
  }

  NewtonProblem& problem;
  SundialsBridge bridge;
  N_Vector unknowns;
  N_Vector unknown_scales;
  N_Vector residual_scales;
  void* memory;
  double last_step = infinity;
  double contraction = 0;  ///< The largest ratio of successive steps that is worth going on with.
  bool diverging = false;
  bool current = false;  ///< Whether the factors belong to the present iterate, within the tolerance.
};

Newton::Newton(NewtonProblem& problem, Index size, int reuse)
    : kinsol_(std::make_unique<Kinsol>(problem, size)), keeps_factors_(reuse > 1) {
  void* const memory = kinsol_->memory;
  const bool ready =
      memory != nullptr && KINInit(memory, Kinsol::evaluate, kinsol_->unknowns) == KIN_SUCCESS &&
      KINSetLinearSolver(memory, kinsol_->bridge.solver(), kinsol_->bridge.matrix()) == KIN_SUCCESS;
  if (!ready) throw NumericalFailure("KINSOL could not be set up");
  SundialsBridge::silence_kinsol(memory);
  KINSetUserData(memory, kinsol_.get());
  KINSetJacFn(memory, Kinsol::factor);
  KINSetMaxSetupCalls(memory, reuse);
  KINSetNoResMon(memory, SUNTRUE);
  KINSetNumMaxIters(memory, most_factorisations + 3L * (reuse - 1));
  KINSetFuncNormTol(memory, std::numeric_limits<double>::min());
  KINSetScaledStepTol(memory, step_tolerance / 2);
  KINSetMaxNewtonStep(memory, std::numeric_limits<double>::max());
}

Newton::~Newton() { KINFree(&kinsol_->memory); }

Index Newton::size() const { return view(kinsol_->unknowns).size(); }

bool Newton::attempt(const Vector& guess, bool with_old_factors) {
  Kinsol& kinsol = *kinsol_;
  view(kinsol.unknowns) = guess;
  kinsol.last_step = infinity;
  kinsol.diverging = kinsol.current = false;
  kinsol.contraction = with_old_factors ? 0.3 : 2;
  KINSetNoInitSetup(kinsol.memory, static_cast<int>(with_old_factors));
  return KINSol(kinsol.memory, kinsol.unknowns, KIN_NONE, kinsol.unknown_scales, kinsol.residual_scales) >= 0;
}

bool Newton::solve(Vector& unknowns, const Vector& sizes) {
  Kinsol& kinsol = *kinsol_;
  view(kinsol.unknown_scales) = sizes.cwiseMax(unknowns.cwiseAbs()).cwiseInverse();
  const bool converged = (has_factors_ && attempt(unknowns, true)) || attempt(unknowns, false);
  has_factors_ = converged && keeps_factors_;
  if (!converged) return false;
  unknowns = view(kinsol.unknowns);
  return kinsol.current || kinsol.problem.factor(unknowns);
}

}  // namespace hopfline::detail
