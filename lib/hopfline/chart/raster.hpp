#pragma once

#include <array>
#include <vector>

#include "hopfline/results.hpp"

namespace hopfline::detail {

/// A square of cells over the unit square, with a frame of walls round it so that no neighbour is missing.
class Raster {
 public:
  static constexpr int side = 256;
  static constexpr int stride = side + 2;
  static constexpr int wall = -2;
  static constexpr int inner_wall = -4;  ///< Where two kinds of wall are told apart.
  static constexpr int unknown = -1;
  static constexpr std::array<int, 4> neighbours = {1, stride, -1, -stride};  ///< Anticlockwise.

  Raster();

  static int cell_of(double fraction);
  static int index(int column, int row) { return (row + 1) * stride + column + 1; }
  static PlanePoint centre(int index);

  /// Cells that touch at least at their corners, so that nothing spreads through.
  void draw_wall(PlanePoint from, PlanePoint to);
  [[nodiscard]] bool is_near_wall(int index) const;
  /// Gives each cell equal to `target` the value of the nearest labelled cell, going through such cells only.
  void spread_into(int target);
  /// Renumbers the labelled cells by connected parts of one label, and returns each part's label.
  std::vector<int> split_into_parts();
  /// For each value, the closed outlines of its cells, simplified to within a cell.
  [[nodiscard]] std::vector<std::vector<std::vector<PlanePoint>>> outlines(std::size_t values) const;
  /// For each cell, the number of steps to one with another value.
  [[nodiscard]] std::vector<int> depths() const;

  std::vector<int> cells;

 private:
  static constexpr int frame = -3;
};

}  // namespace hopfline::detail
