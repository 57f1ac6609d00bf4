#include "hopfline/numerics/fronts.hpp"

#include <algorithm>
#include <utility>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

// Storing this many further zeros costs less than moving a remainder from one front to the next.
constexpr int free_zeros = 8;

/// The parent of each index in the elimination tree, or the size for a root. Liu's algorithm.
std::vector<int> elimination_tree(int size, const std::vector<Position>& positions) {
  std::vector<std::vector<int>> earlier(size);
  for (const auto& [row, column] : positions) earlier[std::max(row, column)].push_back(std::min(row, column));
  std::vector<int> parents(size, size);
  std::vector<int> ancestors(size, size);
  for (int index = 0; index < size; ++index) {
    for (int node : earlier[index]) {
      while (node < index) {
        if (ancestors[node] == size) parents[node] = index;
        node = std::exchange(ancestors[node], index);
      }
    }
  }
  return parents;
}

/// For each index, its place in an order that has the same fill and keeps each subtree together.
std::vector<int> postorder(const std::vector<int>& parents) {
  const int size = static_cast<int>(parents.size());
  std::vector<int> subtree(size + 1, 1);
  for (int index = 0; index < size; ++index) subtree[parents[index]] += subtree[index];
  std::vector<int> places(size);
  std::vector<int> free_end(size + 1, size);
  for (int index = size; index-- > 0;) {
    places[index] = free_end[index] = free_end[parents[index]] - 1;
    free_end[parents[index]] -= subtree[index];
  }
  return places;
}

/// `positions` are in postorder, and so are the indices of the result. Its entries have no place yet.
std::vector<Front> gather_fronts(int size, const std::vector<Position>& positions) {
  std::vector<std::vector<int>> own_entries(size);
  for (int k = 0; k < std::ssize(positions); ++k)
    own_entries[std::min(positions[k].row, positions[k].column)].push_back(k);
  std::vector<Front> fronts;
  std::vector<int> waiting;  // The fronts whose remainder none has taken.
  std::vector<int> last_seen(size, -1);
  for (int pivot = 0; pivot < size; ++pivot) {
    Front front{.pivots = 1};
    const auto include = [&](int index) {
      if (std::exchange(last_seen[index], pivot) != pivot) front.indices.push_back(index);
    };
    include(pivot);
    for (const int k : own_entries[pivot]) {
      include(std::max(positions[k].row, positions[k].column));
      front.entries.push_back({k, 0, 0});
    }
    for (; !waiting.empty(); waiting.pop_back()) {
      const Front& child = fronts[waiting.back()];
      if (child.indices[child.pivots] != pivot) break;
      std::for_each(child.indices.begin() + child.pivots, child.indices.end(), include);
      front.children.push_back(waiting.back());
    }
    std::sort(front.indices.begin(), front.indices.end());
    count_work(10.0 * front.size());

    if (!front.children.empty()) {
      Front& last = fronts.back();
      if (last.pivots * (front.size() - (last.size() - last.pivots)) <= free_zeros) {
        front.indices.insert(front.indices.begin(), last.indices.begin(), last.indices.begin() + last.pivots);
        front.pivots += last.pivots;
        front.entries.insert(front.entries.end(), last.entries.begin(), last.entries.end());
        front.children.erase(front.children.begin());
        front.children.insert(front.children.begin(), last.children.begin(), last.children.end());
        fronts.pop_back();
      }
    }
    if (front.size() > front.pivots) waiting.push_back(static_cast<int>(fronts.size()));
    fronts.push_back(std::move(front));
  }
  return fronts;
}

}  // namespace

std::vector<Front> fronts_of(const Pattern& pattern) {
  std::vector<Position> positions = pattern.reordered_positions();
  const std::vector<int> places = postorder(elimination_tree(pattern.size, positions));
  for (Position& position : positions) position = {places[position.row], places[position.column]};
  std::vector<Front> fronts = gather_fronts(pattern.size, positions);

  std::vector<int> local(pattern.size);
  for (Front& front : fronts) {
    for (int k = 0; k < front.size(); ++k) local[front.indices[k]] = k;
    for (Front::Entry& entry : front.entries)
      entry = {entry.position, local[positions[entry.position].row], local[positions[entry.position].column]};
    for (const int index : front.children) {
      Front& child = fronts[index];
      for (int k = child.pivots; k < child.size(); ++k) child.in_parent.push_back(local[child.indices[k]]);
    }
  }
  std::vector<int> original(pattern.size);
  for (int index = 0; index < pattern.size; ++index) original[places[index]] = index;
  for (Front& front : fronts) {
    for (int& index : front.indices) index = original[index];
  }
  return fronts;
}

}  // namespace hopfline::detail
