#pragma once

#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/orbits/mesh.hpp"

namespace hopfline::detail {

/// The value at each node and lag, as a combination of the degree + 1 points of an interval.
class Stencils {
 public:
  /// For the fixed delays that `parameters` holds.
  void place(const Mesh& mesh, const Evaluator& parameters, double period);
  /// Then for a moving lag, at one node, in periods. The nodes come in order.
  void place(const Mesh& mesh, int node, int lag, double shift);
  /// Must be called when the mesh changes, since `place` keeps what still holds.
  void forget() { shifts_.clear(); }

  [[nodiscard]] int interval(int node, int lag) const { return places_[position(node, lag)].interval; }
  /// The node of the interval's first point; negative in earlier periods.
  [[nodiscard]] int first(int node, int lag) const { return places_[position(node, lag)].first; }
  [[nodiscard]] const double* weights(int node, int lag) const {
    return weights_.col(position(node, lag)).data();
  }

 private:
  struct Placement {
    int first;
    int interval;
  };

  template <class Degree>
  void place(const Mesh& mesh, int node, int lag, double shift, Degree m);
  [[nodiscard]] Index position(int node, int lag) const { return (lag - 1) * nodes_ + node; }

  Index nodes_ = 0;
  std::vector<double> shifts_;  // Of each lag, in periods.
  std::vector<Placement> places_;
  Matrix weights_;
};

}  // namespace hopfline::detail
