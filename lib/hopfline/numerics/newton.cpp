#include "hopfline/numerics/newton.hpp"

#include <utility>

#include <kinsol/kinsol.h>

#include "hopfline/numerics/sundials.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_factorisations = 8;
// The largest ratios of a step to the one before that are worth going on with. Old factors are renewed when
// they gain less than half a digit a step. With fresh ones, a shorter continuation step is cheaper than
// waiting.
constexpr double contraction_with_old_factors = 0.3;
constexpr double contraction_with_fresh_factors = 2;
constexpr double recovery = 0.7;  // Of the contraction, from one solve to the next, while it is not measured.
constexpr double converged_step = accuracy::half_digits / 2;
// Factors that are made this near to a solution serve as its own, with room for an error in the estimate.
constexpr double negligible_step = accuracy::half_digits / 20;

}  // namespace

struct Newton::Kinsol {
  Kinsol(NewtonProblem& problem, Index size)
      : problem(problem),
        bridge(size, [this](VectorView vector) { return solve_linear(vector); }),
        unknowns(bridge.make_vector()),
        unknown_scales(bridge.make_vector()),
        residual_scales(bridge.make_vector()),
        memory(KINCreate(bridge.context())) {}

  /// Refuses a step that does not promise convergence, before KINSOL takes it.
  bool solve_linear(VectorView vector) {
    // The last step needs fresh factors anyway, so a step with old ones that could only confirm is saved.
    if (!has_fresh_factors && expected_step < negligible_step) return false;
    problem.solve(vector);
    const double step = vector.cwiseProduct(view(unknown_scales)).cwiseAbs().maxCoeff();
    is_finished = keeps_factors && has_fresh_factors && step < converged_step;
    const double contraction = std::exchange(has_fresh_factors, false) ? contraction_with_fresh_factors
                                                                       : contraction_with_old_factors;
    // Rounding makes the ratio of very small steps meaningless.
    const bool is_refused = !(step <= 1) || (step > contraction * last_step && step > accuracy::same_point);
    if (has_inherited_factors && last_step < infinity)
      inherited_contraction = std::min(step / last_step, is_refused ? 1 : contraction);
    if (is_refused) return false;
    expected_step = last_step < infinity    ? step * step / last_step
                    : has_inherited_factors ? step * inherited_contraction
                                            : infinity;
    has_inherited_factors = has_inherited_factors && last_step == infinity;
    last_step = step;
    return true;
  }

  static int evaluate(N_Vector unknowns, N_Vector residual, void* data) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    // KINSOL asks for the residual after its last step too, and has no use for it.
    if (self.is_finished) return 0;
    Eigen::Map<Vector> result = view(residual);
    return self.bridge.guard([&] {
      // Factors that are due come first, since a problem may get its residual with them for nothing.
      self.is_factored_ahead = self.keeps_factors && self.expected_step < negligible_step;
      if (self.is_factored_ahead && !self.problem.factor(view(unknowns))) return -1;
      return self.problem.residual(view(unknowns), result) ? 0 : -1;
    });
  }

  static int factor(N_Vector unknowns, N_Vector /*residual*/, SUNMatrix /*matrix*/, void* data,
                    N_Vector /*work*/, N_Vector /*more_work*/) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    self.has_fresh_factors = true;
    self.has_inherited_factors = false;
    if (std::exchange(self.is_factored_ahead, false)) return 0;
    return self.bridge.guard([&] { return self.problem.factor(view(unknowns)) ? 0 : -1; });
  }

  NewtonProblem& problem;
  SundialsBridge bridge;
  N_Vector unknowns;
  N_Vector unknown_scales;
  N_Vector residual_scales;
  void* memory;
  double last_step = infinity;
  double expected_step = infinity;
  // What the factors of one solve gained in the first step of the next. It changes slowly along a curve.
  double inherited_contraction = contraction_with_old_factors;
  bool has_inherited_factors = false;
  bool has_fresh_factors = false;
  bool is_factored_ahead = false;
  bool keeps_factors = false;
  bool is_finished = false;
};

Newton::Newton(NewtonProblem& problem, Index size, int reuse)
    : kinsol_(std::make_unique<Kinsol>(problem, size)) {
  kinsol_->keeps_factors = reuse > 1;
  void* const memory = kinsol_->memory;
  const bool ready =
      memory != nullptr && KINInit(memory, Kinsol::evaluate, kinsol_->unknowns) == KIN_SUCCESS &&
      KINSetLinearSolver(memory, kinsol_->bridge.solver(), kinsol_->bridge.matrix()) == KIN_SUCCESS;
  if (!ready) throw NumericalFailure("KINSOL could not be set up");
  SundialsBridge::silence_kinsol(memory);
  KINSetUserData(memory, kinsol_.get());
  KINSetJacFn(memory, Kinsol::factor);
  // KINSOL keeps factors only while it monitors the residual. The size of a residual depends on units, so the
  // monitor is asked no earlier than new factors are due, and `solve_linear` judges by the steps.
  KINSetMaxSetupCalls(memory, reuse);
  KINSetMaxSubSetupCalls(memory, reuse);
  KINSetNumMaxIters(memory, most_factorisations + 3L * (reuse - 1));
  // For the same reason only a residual of exactly zero counts. KINSOL measures a step against the scale plus
  // the unknown, which is up to twice the scale.
  KINSetFuncNormTol(memory, std::numeric_limits<double>::min());
  KINSetScaledStepTol(memory, converged_step);
  KINSetMaxNewtonStep(memory, std::numeric_limits<double>::max());
}

Newton::~Newton() { KINFree(&kinsol_->memory); }

Index Newton::size() const { return view(kinsol_->unknowns).size(); }

int Newton::attempt(const Vector& guess, bool with_old_factors) {
  Kinsol& kinsol = *kinsol_;
  view(kinsol.unknowns) = guess;
  kinsol.last_step = kinsol.expected_step = infinity;
  kinsol.is_finished = false;
  kinsol.has_inherited_factors = with_old_factors;
  KINSetNoInitSetup(kinsol.memory, static_cast<int>(with_old_factors));
  const int status =
      KINSol(kinsol.memory, kinsol.unknowns, KIN_NONE, kinsol.unknown_scales, kinsol.residual_scales);
  kinsol.bridge.rethrow();
  return status;
}

bool Newton::solve(Vector& unknowns, const Vector& sizes) {
  Kinsol& kinsol = *kinsol_;
  view(kinsol.unknown_scales) = sizes.cwiseMax(unknowns.cwiseAbs()).cwiseInverse();
  // Where inherited factors were useless, as beside a Hopf point, they are left untried for a while.
  const bool are_promising = kinsol.inherited_contraction <= contraction_with_old_factors;
  if (!are_promising) kinsol.inherited_contraction *= recovery;
  const bool had_factors = std::exchange(has_factors_, false) && are_promising;
  int status = attempt(unknowns, had_factors);
  if (status < 0 && had_factors) status = attempt(unknowns, false);
  if (status < 0) return false;
  has_factors_ = kinsol.keeps_factors;
  unknowns = view(kinsol.unknowns);
  // KINSOL accepts a small step only from fresh factors, but a zero residual from any.
  return status == KIN_STEP_LT_STPTOL || kinsol.problem.factor(unknowns);
}

}  // namespace hopfline::detail
