#include "hopfline/numerics/pattern.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include <Eigen/OrderingMethods>

namespace hopfline::detail {
namespace {

constexpr int always_dense = 12;
// Beyond these, the multifrontal LU is faster, and Eigen's with row exchanges.
constexpr int widest_band = 8;
constexpr int widest_band_with_exchanges = 24;
constexpr double dense_fill = 0.1;

using Adjacency = std::vector<std::vector<int>>;

/// Appends the component of `start` in breadth-first order.
void append_component(const Adjacency& neighbours, int start, std::vector<bool>& seen,
                      std::vector<int>& order) {
  seen[start] = true;
  order.push_back(start);
  for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
    for (const int neighbour : neighbours[order[next]]) {
      if (seen[neighbour]) continue;
      seen[neighbour] = true;
      order.push_back(neighbour);
    }
  }
}

/// Cuthill and McKee's ordering, which makes a narrow band of chains, rings and interleaved fields.
std::vector<int> band_order(int size, const std::vector<Position>& positions) {
  Adjacency neighbours(size);
  for (const auto& [row, column] : positions) {
    neighbours[row].push_back(column);
    neighbours[column].push_back(row);
  }
  std::vector<bool> probed(size);
  std::vector<bool> placed(size);
  std::vector<int> probe;
  std::vector<int> order;
  for (int start = 0; start < size; ++start) {
    if (placed[start]) continue;
    append_component(neighbours, start, probed, probe);
    append_component(neighbours, probe.back(), placed, order);
  }
  return order;
}

/// Approximate minimum degree on A + Aᵀ. Diagonal pivots then fill in far less than any column ordering
/// allows.
std::vector<int> sparse_order(int size, const std::vector<Position>& positions) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(positions.size() + size);
  for (const auto& [row, column] : positions) entries.emplace_back(row, column, 1);
  for (int index = 0; index < size; ++index) entries.emplace_back(index, index, 1);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(matrix, permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

}  // namespace

Pattern::Pattern(int size, std::vector<Position> positions, Pivots pivots)
    : size(size), positions(std::move(positions)), pivots(pivots), order(size) {
  std::iota(order.begin(), order.end(), 0);
  if (size > always_dense) order = band_order(size, this->positions);
  const std::vector<Position> reordered = reordered_positions();
  for (const auto& [row, column] : reordered) bandwidth = std::max(bandwidth, std::abs(row - column));

  const bool full = static_cast<double>(this->positions.size()) > dense_fill * size * size;
  if (bandwidth > (pivots == Pivots::anywhere ? widest_band_with_exchanges : widest_band) && !full) {
    storage = Storage::sparse;
    order = sparse_order(size, this->positions);
    return;
  }
  if (size > always_dense && 3 * bandwidth < size) {
    // Row exchanges widen the upper band to twice the bandwidth.
    storage = Storage::band;
    stride = 3 * bandwidth;
    shift = bandwidth;
  } else {
    bandwidth = size - 1;
    stride = size;
  }
  for (const auto& [row, column] : reordered) offsets.push_back(row * stride + column + shift);
}

std::vector<Position> Pattern::reordered_positions() const {
  std::vector<int> rank(size);
  for (int index = 0; index < size; ++index) rank[order[index]] = index;
  std::vector<Position> reordered = positions;
  for (Position& position : reordered) position = {rank[position.row], rank[position.column]};
  return reordered;
}

}  // namespace hopfline::detail
