#pragma once

#include "hopfline/problem/problem.hpp"
#include "hopfline/problem/quadrature_check.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

// Each leaves only the model's own states, of which the result has the names.
void drop_hidden_states(RootsResult& result);
void drop_hidden_states(EquilibriaResult& result);
void drop_hidden_states(Diagram& diagram);
void drop_hidden_states(SweepResult& result);

/// The result of `work` on the problem, with Gauss rules as fine as it turns out to need.
template <class Work>
auto analyse(const Model& model, const std::vector<Range>& ranges, const Options& options, const Work& work) {
  for (int level = 0;;) {
    try {
      const Problem problem(model, ranges, options, {.level = level});
      auto result = work(problem);
      if (!problem.model.hidden.empty()) drop_hidden_states(result);
      return result;
    } catch (const CoarseQuadrature& needed) {
      level = needed.level;
    }
  }
}

}  // namespace hopfline::detail
