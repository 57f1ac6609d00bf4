#include "hopfline/orbits/periodic_solver.hpp"

#include "hopfline/numerics/krylov.hpp"
#include "hopfline/numerics/row_kernels.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

void PeriodicSolver::factor(const Vector& sizes, const Vector& phase_row,
                            const Eigen::Ref<const Matrix>& last_rows) {
  borders_.resize(sizes.size(), 1 + last_rows.cols());
  borders_ << phase_row.cwiseProduct(sizes), sizes.asDiagonal() * last_rows;
  refactor(sizes);
}

void PeriodicSolver::refactor(const Vector& sizes) {
  constexpr double most_growth = 1 / promised_orbit_error;
  propagator_.factor(sizes);
  if (borders_.rows() != sizes.size()) return;
  is_factored_whole_ = !(propagator_.growth() <= most_growth);
  if (is_factored_whole_) return factor_whole();
  if (propagator_.response().size() > 0) condense();
}

double PeriodicSolver::relative_cost() const {
  // The sparse factors fill a band as wide as the history. The constants are fitted to timings.
  const double intervals_in_history =
      static_cast<double>(propagator_.periodic_size()) / collocation_.mesh().degree();
  return is_factored_whole_ ? 4 + std::pow(intervals_in_history / 8, 2) : 1;
}

void PeriodicSolver::condense() {
  const Propagator::RowMatrix& response = propagator_.response();
  const Index periodic = propagator_.periodic_size();
  condensed_.setZero(periodic + scalars(), response.cols());
  for (Index row = 0; row < periodic; ++row) {
    condensed_.row(row) = -response.row(propagator_.unknown_of(row));
    condensed_(row, row) += 1;
  }
  for (Index border = 0; border < scalars(); ++border) {
    add_rows(&condensed_(periodic + border, 0), borders_.col(border).data(), response.rows(), response.data(),
             response.cols(), response.cols());
  }
  condensed_.block(periodic, periodic, scalars(), scalars()) += borders_.bottomRows(scalars()).transpose();
  count_work(static_cast<double>(condensed_.size() * (96 + periodic)) / 12);
  condensed_lu_.factor(condensed_.leftCols(periodic + scalars()));
}

Vector PeriodicSolver::expand(ConstVectorView condensed) const {
  const Propagator::RowMatrix& response = propagator_.response();
  Vector profile = Vector::Zero(propagator_.drive().rows());
  if (response.size() > 0) {
    Vector factors = Vector::Zero(response.cols());
    factors.head(condensed.size()) = condensed;
    multiply_rows(profile.data(), response.data(), response.rows(), factors.data(), factors.size());
    return profile;
  }
  propagator_.sweep(condensed.head(condensed.size() - scalars()), profile);
  return profile + propagator_.drive().lazyProduct(condensed.tail(scalars()));
}

void PeriodicSolver::restrict(ConstVectorView profile, VectorView condensed) const {
  for (Index entry = 0; entry < condensed.size() - scalars(); ++entry)
    condensed[entry] = -profile[propagator_.unknown_of(entry)];
  condensed.tail(scalars()) = borders_.topRows(profile.size()).transpose().lazyProduct(profile);
}

void PeriodicSolver::factor_whole() {
  const Vector& sizes = propagator_.sizes();
  const Index unknowns = sizes.size() - scalars();
  std::vector<Position> positions;
  std::vector<double> values;
  const auto add = [&](Index row, Index column, double value) {
    positions.push_back({static_cast<int>(row), static_cast<int>(column)});
    values.push_back(value);
  };
  propagator_.for_each_entry(add);
  for (Index k = 0; k < unknowns; ++k) add(k, k, 0);
  if (!whole_pattern_ || whole_pattern_->positions != positions) {
    whole_pattern_ = std::make_unique<Pattern>(static_cast<int>(unknowns), std::move(positions),
                                               Pattern::Pivots::anywhere);
    whole_lu_ = std::make_unique<BorderedSolver>(*whole_pattern_, static_cast<int>(scalars()));
  }
  whole_lu_->columns() = collocation_.scaled_by_scalars(sizes);
  whole_lu_->rows() = borders_.transpose();
  whole_lu_->factor(values, Vector::Ones(sizes.size()));
}

void PeriodicSolver::solve(VectorView vector) {
  const Vector& sizes = propagator_.sizes();
  const Index unknowns = vector.size() - scalars();
  auto profile = vector.head(unknowns);
  profile.array() /= sizes.head(unknowns).array();
  if (is_factored_whole_) {
    whole_lu_->solve(vector);
  } else {
    propagator_.sweep(Vector(), profile);
    small_.resize(propagator_.periodic_size() + scalars());
    restrict(profile, small_);
    small_ = -small_;
    small_.tail(scalars()) += vector.tail(scalars());
    if (propagator_.response().size() > 0) {
      condensed_lu_.solve(small_);
    } else {
      small_ = Krylov::solve(
          [&](ConstVectorView condensed, VectorView image) {
            restrict(expand(condensed), image);
            image.head(image.size() - scalars()) += condensed.head(image.size() - scalars());
            image.tail(scalars()) +=
                borders_.bottomRows(scalars()).transpose().lazyProduct(condensed.tail(scalars()));
          },
          small_);
    }
    profile += expand(small_);
    vector.tail(scalars()) = small_.tail(scalars());
  }
  vector.array() *= sizes.array();
}

}  // namespace hopfline::detail
