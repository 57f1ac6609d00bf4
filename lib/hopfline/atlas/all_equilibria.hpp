#pragma once

#include <vector>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Every branch of equilibria in one parameter that searches and branch points lead to.
class AllEquilibria {
 public:
  AllEquilibria(const Problem& problem, const FamilyScale& scale, double longest_change)
      : problem_(problem), scale_(scale), longest_change_(longest_change) {}

  /// Searches the box at so many values of the parameter. Every family but an isolated one reaches an end of
  /// the range, so these are worth two more.
  void search_at(int places, bool with_ends, Notes& notes);
  /// Adds the branch through u, unless it is known, and those that it leads to.
  void follow(const Vector& u);

  std::vector<Curve> curves;

 private:
  const Problem& problem_;
  const FamilyScale& scale_;
  double longest_change_;
};

}  // namespace hopfline::detail
