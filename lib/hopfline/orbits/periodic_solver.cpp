#include "hopfline/orbits/periodic_solver.hpp"

#include "hopfline/numerics/krylov.hpp"
#include "hopfline/numerics/row_kernels.hpp"

namespace hopfline::detail {

void PeriodicSolver::factor(const Vector& sizes, const Vector& phase_row, const Vector& last_row) {
  borders_.resize(sizes.size(), 2);
  borders_ << phase_row.cwiseProduct(sizes), last_row.cwiseProduct(sizes);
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
  condensed_.setZero(periodic + 2, response.cols());
  for (Index row = 0; row < periodic; ++row) {
    condensed_.row(row) = -response.row(propagator_.unknown_of(row));
    condensed_(row, row) += 1;
  }
  for (const Index border : {0, 1}) {
    add_rows(&condensed_(periodic + border, 0), borders_.col(border).data(), response.rows(), response.data(),
             response.cols(), response.cols());
  }
  condensed_.block<2, 2>(periodic, periodic) += borders_.bottomRows<2>().transpose();
  condensed_lu_.factor(condensed_.leftCols(periodic + 2));
}

Vector PeriodicSolver::expand(ConstVectorView condensed) const {
  if (propagator_.response().size() > 0) return propagator_.response().leftCols(condensed.size()) * condensed;
  Vector profile = Vector::Zero(propagator_.drive().rows());
  propagator_.sweep(condensed.head(condensed.size() - 2), profile);
  return profile + propagator_.drive().lazyProduct(condensed.tail<2>());
}

void PeriodicSolver::restrict(ConstVectorView profile, VectorView condensed) const {
  for (Index entry = 0; entry < condensed.size() - 2; ++entry)
    condensed[entry] = -profile[propagator_.unknown_of(entry)];
  condensed.tail<2>() = borders_.topRows(profile.size()).transpose().lazyProduct(profile);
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
  if (!whole_pattern_ || whole_pattern_->positions != positions) {
    whole_pattern_ = std::make_unique<Pattern>(static_cast<int>(unknowns), std::move(positions));
    whole_lu_ = std::make_unique<BorderedSolver>(*whole_pattern_, 2);
  }
  whole_lu_->columns() << sizes[unknowns] *
                              collocation_.by_period.reshaped().cwiseQuotient(sizes.head(unknowns)),
      sizes[unknowns + 1] * collocation_.by_parameter.reshaped().cwiseQuotient(sizes.head(unknowns));
  whole_lu_->rows() = borders_.transpose();
  whole_lu_->factor(values, Vector::Ones(sizes.size()));
}

void PeriodicSolver::solve(VectorView vector) {
  const Vector& sizes = propagator_.sizes();
  const Index unknowns = vector.size() - 2;
  auto profile = vector.head(unknowns);
  profile.array() /= sizes.head(unknowns).array();
  if (is_factored_whole_) {
    whole_lu_->solve(vector);
  } else {
    propagator_.sweep(Vector(), profile);
    small_.resize(propagator_.periodic_size() + 2);
    restrict(profile, small_);
    small_ = -small_;
    small_.tail<2>() += vector.tail<2>();
    if (propagator_.response().size() > 0) {
      condensed_lu_.solve(small_);
    } else {
      small_ = Krylov::solve(
          [&](ConstVectorView condensed, VectorView image) {
            restrict(expand(condensed), image);
            image.head(image.size() - 2) += condensed.head(image.size() - 2);
            image.tail<2>() += borders_.bottomRows<2>().transpose() * condensed.tail<2>();
          },
          small_);
    }
    profile += expand(small_);
    vector.tail<2>() = small_.tail<2>();
  }
  vector.array() *= sizes.array();
}

}  // namespace hopfline::detail
