#pragma once

#include <optional>
#include <string>

#include "hopfline/simulation/bdf.hpp"
#include "hopfline/simulation/discontinuities.hpp"
#include "hopfline/simulation/frozen_roots.hpp"
#include "hopfline/simulation/lag_watch.hpp"
#include "hopfline/simulation/pulses.hpp"
#include "hopfline/simulation/quadrature_control.hpp"
#include "hopfline/simulation/runge_kutta.hpp"

namespace hopfline::detail {

/// The method of steps, with the formula and the coordinates that suit each stretch of a solution.
///
/// It takes explicit steps until stiffness or a short delay holds them back. Then it tries implicit ones, and
/// keeps to them while they are the longer. It stops at the discontinuities that the delays carry forward,
/// and takes the logarithm of a state that falls far without changing its sign.
class Integrator {
 public:
  Integrator(const Problem& problem, std::vector<double> parameters, const Vector& start,
             const RunSettings& settings);

  /// Takes one step, not past `until`, and returns it. Throws NumericalFailure.
  const Segment& step(double until);

  void set_tolerance(double tolerance) { dynamics_.set_tolerance(tolerance); }
  void set_perturbed(bool is_perturbed);
  void set_perturbation_floors(const Vector& floors) { dynamics_.set_perturbation_floors(floors); }
  void rescale_perturbation(double factor);

  [[nodiscard]] const Dynamics& dynamics() const { return dynamics_; }
  [[nodiscard]] double time() const { return dynamics_.time(); }
  [[nodiscard]] std::size_t steps() const { return steps_; }
  [[nodiscard]] const Vector& peaks() const { return dynamics_.magnitudes().peaks(); }
  /// The states now, in the user's variables.
  [[nodiscard]] Vector states() const;
  /// Whether the steps may have damped an instability, since the roots were too many to find.
  [[nodiscard]] bool may_have_damped() const { return may_have_damped_; }

  /// A warning, if the integrals were less accurate than wanted.
  [[nodiscard]] std::optional<std::string> quadrature_shortfall() const {
    return quadratures_ ? quadratures_->shortfall() : std::nullopt;
  }

 private:
  Method& method() { return is_implicit_ ? static_cast<Method&>(*implicit_) : explicit_; }
  [[nodiscard]] double next_stop(double until);
  bool try_step(double until);
  /// False if the pending step must be taken again.
  bool passes_inspection();
  Probe probe(double t);

  void review();
  void choose_method();
  void use_implicit(bool is_implicit);
  void change_coordinates(const Vector& units);
  /// False if it is the present one.
  bool change_level(int level);
  void renew_methods();
  void take_logarithms();
  void drop_noisy_logarithms();
  bool drop_logarithms(double t);
  void watch_failures();
  bool hop(double stop);
  [[noreturn]] void fail(const std::string& otherwise) const;

  Dynamics dynamics_;
  RungeKutta explicit_;
  std::unique_ptr<Bdf> implicit_;
  bool is_implicit_ = false;
  std::unique_ptr<FrozenRoots> roots_;
  PulseFinder pulses_;
  Discontinuities discontinuities_;
  std::unique_ptr<LagWatch> lags_;
  std::optional<QuadratureControl> quadratures_;
  Segment pending_;
  Matrix probed_;
  std::size_t steps_ = 0;
  double missed_pulse_ = 0;  // A time at which a step must end, or one in the past.

  std::size_t next_review_ = 0;
  double reviewed_length_ = 0;
  double resolving_length_ = infinity;  // The longest step that resolves the unstable roots.
  bool may_have_damped_ = false;
  std::size_t next_logarithms_ = 0;

  int held_back_ = 0;  // Explicit steps, less those that were not.
  int patience_;       // How many it takes to try implicit ones.
  int implicit_steps_ = 0;
  double trial_start_ = 0;
  double explicit_pace_ = 0;  // The last explicit step before it.
  double lap_start_ = 0;      // The time since which the implicit steps have not been judged.

  double checkpoint_ = 0;
  double last_hop_ = -infinity;
  int close_hops_ = 0;
  int trouble_ = 0;  // Rises with each step in which a rate was not finite, and falls with the others.
};

}  // namespace hopfline::detail
