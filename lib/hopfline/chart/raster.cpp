#include "hopfline/chart/raster.hpp"

#include <algorithm>
#include <cmath>

namespace hopfline::detail {
namespace {

constexpr int cell_count = Raster::stride * Raster::stride;

/// Douglas and Peucker's simplification of the points strictly between `first` and `last`.
void keep_corners(const std::vector<PlanePoint>& points, std::size_t first, std::size_t last,
                  std::vector<PlanePoint>& kept) {
  constexpr double tolerance = 0.75 / Raster::side;
  const double dx = points[last][0] - points[first][0];
  const double dy = points[last][1] - points[first][1];
  const double length = std::sqrt(dx * dx + dy * dy);
  std::size_t farthest = first;
  double greatest = tolerance;
  for (std::size_t k = first + 1; k < last; ++k) {
    const double x = points[k][0] - points[first][0];
    const double y = points[k][1] - points[first][1];
    const double distance = length > 0 ? std::abs(x * dy - y * dx) / length : std::sqrt(x * x + y * y);
    if (distance <= greatest) continue;
    greatest = distance;
    farthest = k;
  }
  if (farthest == first) return;
  keep_corners(points, first, farthest, kept);
  kept.push_back(points[farthest]);
  keep_corners(points, farthest, last, kept);
}

}  // namespace

Raster::Raster() : cells(cell_count, frame) {
  for (int row = 0; row < side; ++row) std::fill_n(cells.begin() + index(0, row), side, unknown);
}

int Raster::cell_of(double fraction) {
  return static_cast<int>(std::clamp(fraction * side, 0.0, side - 1.0));
}

PlanePoint Raster::centre(int index) {
  const int row = index / stride;
  return {(index % stride - 0.5) / side, (row - 0.5) / side};
}

void Raster::draw_wall(PlanePoint from, PlanePoint to) {
  const int steps =
      1 + static_cast<int>(2 * side * std::max(std::abs(to[0] - from[0]), std::abs(to[1] - from[1])));
  for (int step = 0; step <= steps; ++step) {
    const double s = static_cast<double>(step) / steps;
    cells[index(cell_of(std::lerp(from[0], to[0], s)), cell_of(std::lerp(from[1], to[1], s)))] = wall;
  }
}

bool Raster::is_near_wall(int index) const {
  for (const int row : {index - stride, index, index + stride}) {
    if (cells[row - 1] == wall || cells[row] == wall || cells[row + 1] == wall) return true;
  }
  return false;
}

void Raster::spread_into(int target) {
  if (std::find(cells.begin(), cells.end(), target) == cells.end()) return;
  std::vector<int> queue;
  queue.reserve(cell_count);
  for (int cell = 0; cell < cell_count; ++cell) {
    if (cells[cell] < 0) continue;
    if (cells[cell - 1] == target || cells[cell + 1] == target || cells[cell - stride] == target ||
        cells[cell + stride] == target)
      queue.push_back(cell);
  }
  // NOLINTNEXTLINE(modernize-loop-convert): the queue grows while it is read.
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const int offset : neighbours) {
      if (cells[queue[next] + offset] != target) continue;
      cells[queue[next] + offset] = cells[queue[next]];
      queue.push_back(queue[next] + offset);
    }
  }
}

std::vector<int> Raster::split_into_parts() {
  std::vector<int> labels;
  std::vector<char> seen(cell_count);
  std::vector<int> pending;
  for (int first = 0; first < cell_count; ++first) {
    if (cells[first] < 0 || seen[first] != 0) continue;
    labels.push_back(cells[first]);
    seen[first] = 1;
    for (pending = {first}; !pending.empty();) {
      const int cell = pending.back();
      pending.pop_back();
      cells[cell] = static_cast<int>(labels.size()) - 1;
      for (const int offset : neighbours) {
        if (seen[cell + offset] != 0 || cells[cell + offset] != labels.back()) continue;
        seen[cell + offset] = 1;
        pending.push_back(cell + offset);
      }
    }
  }
  return labels;
}

std::vector<std::vector<std::vector<PlanePoint>>> Raster::outlines(std::size_t values) const {
  // From a cell's centre to the corner at which its edge begins, for each heading, with the cell on the left.
  constexpr double half = 0.5 / side;
  constexpr std::array<PlanePoint, 4> corners = {
      {{-half, -half}, {half, -half}, {half, half}, {-half, half}}};
  std::vector<std::vector<std::vector<PlanePoint>>> result(values);
  std::vector<char> walked(cell_count);  // Along its lower edge.
  for (int first = 0; first < cell_count; ++first) {
    const int value = cells[first];
    if (value < 0 || walked[first] != 0 || cells[first - stride] == value) continue;
    std::vector<PlanePoint> loop;
    int cell = first;
    int heading = 0;
    do {
      if (heading == 0) walked[cell] = 1;
      loop.push_back({centre(cell)[0] + corners[heading][0], centre(cell)[1] + corners[heading][1]});
      const int right = (heading + 3) % 4;
      if (cells[cell + neighbours[heading]] != value) {
        heading = (heading + 1) % 4;
      } else if (cell += neighbours[heading]; cells[cell + neighbours[right]] == value) {
        cell += neighbours[right];
        heading = right;
      }
    } while (cell != first || heading != 0);
    loop.push_back(loop.front());
    std::vector<PlanePoint> kept = {loop.front()};
    keep_corners(loop, 0, loop.size() - 1, kept);
    if (kept.size() > 2) result[value].push_back(std::move(kept));
  }
  return result;
}

std::vector<int> Raster::depths() const {
  std::vector<int> depth(cell_count);
  const auto beyond = [&](int cell, int offset) {
    return cells[cell + offset] == cells[cell] ? depth[cell + offset] + 1 : 1;
  };
  for (int cell = 0; cell < cell_count; ++cell) {
    if (cells[cell] >= 0)
      depth[cell] = std::min(
          {beyond(cell, -1), beyond(cell, -stride), beyond(cell, -stride - 1), beyond(cell, 1 - stride)});
  }
  for (int cell = cell_count; cell-- > 0;) {
    if (cells[cell] >= 0)
      depth[cell] = std::min({depth[cell], beyond(cell, 1), beyond(cell, stride), beyond(cell, stride + 1),
                              beyond(cell, stride - 1)});
  }
  return depth;
}

}  // namespace hopfline::detail
