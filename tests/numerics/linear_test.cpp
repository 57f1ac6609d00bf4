#include <Eigen/LU>

#include "hopfline/numerics/bordered.hpp"
#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/frontal_lu.hpp"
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

TEST_CASE("The multifrontal LU solves complex systems, and declines where a row must be exchanged") {
  const int size = GENERATE(40, 97, 260);
  Random random(size);
  // Two rings, so that the elimination tree has two roots.
  std::vector<Position> positions;
  for (const int offset : {0, size}) {
    for (const auto& [row, column] : ring_pattern(size, 2 * size, random).positions)
      positions.push_back({row + offset, column + offset});
  }
  const Pattern pattern(2 * size, positions);
  std::vector<Complex> values;
  ComplexMatrix matrix = ComplexMatrix::Zero(pattern.size, pattern.size);
  for (const auto& [row, column] : pattern.reordered_positions()) {
    values.emplace_back(random.uniform(-1, 1), random.uniform(-1, 1) + (row == column ? 6 : 0));
    matrix(row, column) += values.back();
  }
  FrontalLu<Complex> lu(pattern);
  REQUIRE(lu.factor(values, 1e3));
  const ComplexVector solution = Vector::LinSpaced(pattern.size, 1, 2) * Complex(1, -2);
  ComplexVector forward = matrix.lazyProduct(solution);
  ComplexVector transposed = matrix.transpose().lazyProduct(solution);
  lu.solve(forward.data());
  lu.solve_transposed(transposed.data());
  CHECK((forward - solution).norm() < 1e-11);
  CHECK((transposed - solution).norm() < 1e-11);

  for (std::size_t k = 0; k < values.size(); ++k) {
    if (positions[k].row == positions[k].column) values[k] = 0;
  }
  CHECK_FALSE(lu.factor(values, 1e3));
}

TEST_CASE("A sparse matrix with no diagonal is solved with exchanges") {
  Random random(5);
  const Pattern pattern = ring_pattern(150, 450, random);
  REQUIRE(pattern.storage == Pattern::Storage::sparse);
  std::vector<double> values = random_values(pattern, random);
  std::fill(values.end() - pattern.size, values.end(), 0);
  const Matrix matrix = ::dense(pattern, values);
  Lu<double> lu(pattern);
  CHECK(std::exp(lu.log_determinant(values, values, 1e-8).value).real() == near(matrix.determinant(), 1e-9));
  lu.factor(values);
  Vector vector = matrix * Vector::Ones(pattern.size);
  lu.solve(vector.data());
  CHECK((vector.array() - 1).abs().maxCoeff() < 1e-10);
}

TEST_CASE("The dense LU solves systems of every size, with rows of any scale") {
  const int size = GENERATE(range(1, 14), 61);
  Random random(size);
  Matrix matrix(size, size);
  for (double& entry : matrix.reshaped()) entry = random.uniform(-1, 1);
  if (size > 1) matrix.diagonal().setZero();
  for (auto row : matrix.rowwise()) row *= std::pow(10.0, random.uniform(-20, 20));
  const Vector solution = Vector::LinSpaced(size, 1, 2);
  Vector vector = matrix * solution;
  DenseLu lu;
  lu.factor(matrix);
  lu.solve(vector);
  CHECK((vector - solution).norm() < 1e-11);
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
