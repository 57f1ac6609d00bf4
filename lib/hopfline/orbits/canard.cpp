#include "hopfline/orbits/canard.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hopfline::detail {

bool CanardWatch::is_own_fold(const Finding& finding, const Curve& curve) const {
  return entry_ && finding.special.type == SpecialType::orbit_fold &&
         std::abs(finding.special.point.parameters[0] - curve.branch.points[*entry_].parameters[0]) <
             accuracy::same_point * problem_.width(0);
}

bool CanardWatch::has_fold(const Curve& curve) const {
  return std::any_of(curve.findings.begin(), curve.findings.end(),
                     [&](const Finding& finding) { return is_own_fold(finding, curve); });
}

void CanardWatch::add_step(bool is_explosive, bool is_eventful, std::size_t first, Curve& curve) {
  if (!is_explosive) return close(first, curve);
  if (!entry_) entry_ = first;
  is_eventful_ = is_eventful_ || is_eventful;
}

void CanardWatch::close(std::size_t exit, Curve& curve) {
  if (entry_ && (is_eventful_ || curve.has_end(End::canard))) {
    const Point& first = curve.branch.points[*entry_];
    const Point& last = curve.branch.points[exit];
    for (Finding& finding : curve.findings) {
      if (is_own_fold(finding, curve)) finding.special.classification = "canard";
    }
    curve.notes.warn(fmt::format(
        "a canard explosion at {}: the orbits change while the parameter moves by only {:.0e}, and the "
        "bifurcations within it are not told apart{}",
        problem_.describe(as_vector(first.parameters)), std::abs(last.parameters[0] - first.parameters[0]),
        curve.has_end(End::canard) ? "; the branch cannot be followed through it" : ""));
  }
  entry_.reset();
  is_eventful_ = false;
}

}  // namespace hopfline::detail
