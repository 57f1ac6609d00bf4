#include <Eigen/LU>

#include "hopfline/numerics/bordered.hpp"
#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/hessenberg.hpp"
#include "hopfline/numerics/krylov.hpp"
#include "support.hpp"

using namespace hopfline::detail;

namespace {

/// A ring, with some links across it, and then the diagonal.
Pattern ring_pattern(int size, int links, Random& random) {
  std::vector<Position> positions;
  for (int i = 0; i < size; ++i)
    positions.insert(positions.end(), {{i, (i + 1) % size}, {(i + 1) % size, i}});
  for (int k = 0; k < links; ++k)
    positions.push_back({static_cast<int>(random.below(size)), static_cast<int>(random.below(size))});
  for (int i = 0; i < size; ++i) positions.push_back({i, i});
  return {size, positions};
}

std::vector<double> random_values(const Pattern& pattern, Random& random) {
  std::vector<double> values(pattern.positions.size());
  for (double& value : values) value = random.signed_size(0.5, 1);
  return values;
}

Matrix dense(const Pattern& pattern, const std::vector<double>& values) {
  Matrix matrix = Matrix::Zero(pattern.size, pattern.size);
  for (std::size_t k = 0; k < values.size(); ++k)
    matrix(pattern.positions[k].row, pattern.positions[k].column) += values[k];
  return matrix;
}

}  // namespace

TEST_CASE("Every storage gives Eigen's solutions and determinant") {
  using enum Pattern::Storage;
  const auto [size, links, storage] = GENERATE(
      table<int, int, Pattern::Storage>({{3, 1, dense}, {9, 5, dense}, {60, 0, band}, {150, 150, sparse}}));
  Random random(size);
  const Pattern pattern = ring_pattern(size, links, random);
  REQUIRE(pattern.storage == storage);
  const std::vector<double> values = random_values(pattern, random);
  const std::vector<double> slopes = random_values(pattern, random);
  const Matrix matrix = ::dense(pattern, values);
  const Vector solution = Vector::LinSpaced(size, 1, 2);
  Lu<double> lu(pattern);
  const LogDeterminant log_det = lu.log_determinant(values, slopes, 1e-8);
  CHECK(std::exp(log_det.value).real() == near(matrix.determinant(), 1e-9));
  CHECK(log_det.slope.real() == near((matrix.inverse() * ::dense(pattern, slopes)).trace(), 1e-4));

  lu.set_scales(solution, solution.reverse());
  lu.factor(values);
  Vector forward = matrix * solution;
  Vector transposed = matrix.transpose() * solution;
  lu.solve(forward.data());
  lu.solve_transposed(transposed.data());
  CHECK((forward - solution).norm() < 1e-9);
  CHECK((transposed - solution).norm() < 1e-9);
}

TEST_CASE("A bordered system is solved though its core is singular") {
  const int size = GENERATE(5, 80);
  Random random(2);
  const Pattern pattern = ring_pattern(size, 0, random);
  std::vector<double> laplacian(pattern.positions.size(), 1);
  std::fill(laplacian.end() - size, laplacian.end(), -2);
  BorderedSolver solver(pattern, 2);
  for (double& entry : solver.columns().reshaped()) entry = random.uniform(0, 1);
  for (double& entry : solver.rows().reshaped()) entry = random.uniform(0, 1);
  solver.factor(laplacian, Vector::Ones(size + 2));
  Matrix whole(size + 2, size + 2);
  whole << dense(pattern, laplacian), solver.columns(), solver.rows();
  const Vector solution = Vector::LinSpaced(size + 2, -1, 2);
  Vector vector = whole * solution;
  solver.solve(vector);
  CHECK((vector - solution).norm() < 1e-9);
}

TEST_CASE("GMRES solves a perturbation of the identity") {
  Matrix matrix = Matrix::Identity(70, 70);
  for (Index k = 0; k < matrix.size(); ++k) matrix.reshaped()[k] += 0.1 * scattered(k);
  const Vector solution = Vector::LinSpaced(70, 1, 2);
  CHECK((Krylov::solve([&](ConstVectorView x, VectorView image) { image = matrix * x; }, matrix * solution) -
         solution)
            .norm() < 1e-9);
}

TEST_CASE("The eigenvalues of a Hessenberg matrix are Eigen's") {
  Random random(11);
  const Index size = GENERATE(1, 2, 3, 4, 9, 40);
  const bool is_cyclic_shift = GENERATE(false, true);  // On which the usual shifts stall.
  Matrix matrix = Matrix::NullaryExpr(size, size, [&](Index row, Index column) {
    if (is_cyclic_shift) return row == (column + 1) % size ? 1.0 : 0.0;
    return row > column + 1 ? 0 : random.signed_size(0.3, 1);
  });
  const ComplexVector values = hessenberg_eigenvalues(matrix);
  REQUIRE(values.size() == size);
  for (const Complex expected : eigenvalues(matrix))
    CHECK((values.array() - expected).abs().minCoeff() < 1e-9);
}
