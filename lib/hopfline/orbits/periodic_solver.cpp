#include "hopfline/orbits/periodic_solver.hpp"

namespace hopfline::detail {

void PeriodicSolver::factor(const Vector& sizes, const Vector& phase_row, const Vector& last_row) {
  constexpr double most_growth = 1e7;
  borders_.resize(sizes.size(), 2);
  borders_ << phase_row.cwiseProduct(sizes), last_row.cwiseProduct(sizes);
  propagator_.factor(sizes);
  whole_lu_.reset();
  if (propagator_.response().rightCols(2).cwiseAbs().maxCoeff() <= most_growth) {
    condense();
  } else {
    factor_whole();
  }
}

void PeriodicSolver::condense() {
  const Propagator::RowMatrix& response = propagator_.response();
  const Index periodic = propagator_.periodic_size();
  folded_.resize(response.cols());
  for (Index entry = 0; entry < propagator_.history_size(); ++entry) {
    folded_[entry] = entry < periodic ? entry : folded_[propagator_.younger(entry)];
  }
  folded_[response.cols() - 2] = periodic;
  folded_[response.cols() - 1] = periodic + 1;

  condensed_.setIdentity(periodic + 2, periodic + 2);
  condensed_.bottomRightCorner<2, 2>() = borders_.bottomRows<2>().transpose();
  for (Index row = 0; row < periodic; ++row) {
    const auto source = response.row(propagator_.unknown_of(row));
    for (Index column = 0; column < response.cols(); ++column) condensed_(row, folded_[column]) -= source[column];
  }
  for (const Index border : {0, 1}) {
    unfolded_.noalias() = response.transpose() * borders_.col(border).head(response.rows());
    for (Index column = 0; column < response.cols(); ++column) condensed_(periodic + border, folded_[column]) += unfolded_[column];
  }
  condensed_lu_.factor(condensed_);
}

void PeriodicSolver::factor_whole() {
  const Vector& sizes = propagator_.sizes();
  const Index unknowns = sizes.size() - 2;
  std::vector<Position> positions;
  std::vector<double> values;
  const auto add = [&](Index row, Index column, double value) {
    positions.push_back({static_cast<int>(row), static_cast<int>(column)});
    values.push_back(value);
  };
  propagator_.for_each_entry(add);
  for (Index k = 0; k < unknowns; ++k) add(k, k, 0);
  whole_pattern_ = std::make_unique<Pattern>(static_cast<int>(unknowns), std::move(positions));
  whole_lu_ = std::make_unique<BorderedSolver>(*whole_pattern_, 2);
  whole_lu_->columns() << sizes[unknowns] * collocation_.by_period.reshaped().cwiseQuotient(sizes.head(unknowns)),
      sizes[unknowns + 1] * collocation_.by_parameter.reshaped().cwiseQuotient(sizes.head(unknowns));
  whole_lu_->rows() = borders_.transpose();
  whole_lu_->factor(values, Vector::Ones(sizes.size()));
}

void PeriodicSolver::solve(VectorView vector) {
  const Vector& sizes = propagator_.sizes();
  const Index unknowns = vector.size() - 2;
  auto profile = vector.head(unknowns);
  profile.array() /= sizes.head(unknowns).array();
  if (whole_lu_) {
    whole_lu_->solve(vector);
  } else {
    propagator_.solve_from_rest(vector.data());
    small_.resize(condensed_.rows());
    for (Index entry = 0; entry < small_.size() - 2; ++entry) small_[entry] = profile[propagator_.unknown_of(entry)];
    small_.tail<2>() = vector.tail<2>() - borders_.topRows(unknowns).transpose().lazyProduct(profile);
    condensed_lu_.solve(small_);
    for (Index column = 0; column < unfolded_.size(); ++column) unfolded_[column] = small_[folded_[column]];
    profile.noalias() += propagator_.response() * unfolded_;
    vector.tail<2>() = small_.tail<2>();
  }
  vector.array() *= sizes.array();
}

}  // namespace hopfline::detail
