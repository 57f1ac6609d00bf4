#pragma once

#include <vector>

#include "hopfline/branches/delay_profile.hpp"
#include "hopfline/continuation/tracer.hpp"

namespace hopfline::detail {

/// The solutions that a chart is about, such as the equilibria that are connected to the start.
///
/// The survey, the collector and the regions know a family only through this. Its functions may be called
/// from several threads at once.
class Family {
 public:
  virtual ~Family() = default;

  /// One solution, as a seed for lines.
  [[nodiscard]] virtual Seed start() const = 0;
  /// A point of a line, as a seed for others.
  [[nodiscard]] virtual Seed seed_of(const Point& point) const = 0;
  /// The place of a varied parameter among the unknowns of a line.
  [[nodiscard]] virtual Index parameter_index(const Vector& u, Index k) const = 0;
  /// Whether the family may go on in several ways from a solution.
  [[nodiscard]] virtual bool is_singular(const Vector& u) const = 0;
  /// A guess for the solution after a small change in a varied parameter.
  [[nodiscard]] virtual Seed shifted(const Seed& seed, Index parameter, double change) const = 0;

  /// The line through a seed along which the parameter `moving` changes, with all of its crossings.
  [[nodiscard]] virtual Curve trace_line(const TraceSettings& settings, const Seed& seed,
                                         Index moving) const = 0;
  /// Adds the pieces of the same line that go on from the last one.
  virtual void extend_line(const TraceSettings& settings, std::vector<Curve>& pieces, Index moving) const = 0;

  /// The crossing frequencies along a line, if the other parameter is a pure delay and they are certain.
  [[nodiscard]] virtual std::optional<DelayProfile> delay_profile(const Curve& /*line*/) const {
    return std::nullopt;
  }

  /// The curves that leave a special point of a line or of another curve.
  [[nodiscard]] virtual std::vector<Seed> seeds_at(const TraceSettings& settings, const Curve& curve,
                                                   const Finding& finding) const = 0;
  /// The curve through a seed. It has no points if there is none.
  [[nodiscard]] virtual Curve trace_curve(const TraceSettings& settings, const Seed& seed) const = 0;

  /// Whether a curve passes through u, which is in the unknowns of the curve's own kind.
  [[nodiscard]] virtual bool lies_on(const Curve& curve, const Vector& u, Fit fit) const = 0;
  /// Whether a solution is several times as large or as fast as is usual.
  [[nodiscard]] virtual bool is_far_out(const Vector& u) const = 0;
  /// What is typical of each state.
  [[nodiscard]] virtual const Vector& state_sizes() const = 0;
};

}  // namespace hopfline::detail
