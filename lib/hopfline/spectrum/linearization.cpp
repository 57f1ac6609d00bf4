#include "hopfline/spectrum/linearization.hpp"

#include <map>

namespace hopfline::detail {
namespace {

std::vector<Position> positions_of(const Tape& tape) {
  std::vector<Position> positions;
  for (const JacobianEntry& entry : tape.entries) positions.push_back({entry.row, entry.column});
  for (int state = 0; state < tape.states; ++state) positions.push_back({state, state});
  return positions;
}

}  // namespace

Layout::Layout(const Tape& tape)
    : states(tape.states),
      entries(tape.entries),
      pattern(states, positions_of(tape)),
      mirror(entries.size(), -1) {
  std::map<std::pair<int, int>, int> seen;
  for (int index = 0; index < static_cast<int>(entries.size()); ++index) {
    const JacobianEntry& entry = entries[index];
    if (entry.lag != 0) continue;
    seen[{entry.row, entry.column}] = index;
    if (const auto transpose = seen.find({entry.column, entry.row}); transpose != seen.end()) {
      mirror[index] = transpose->second;
      mirror[transpose->second] = index;
    }
  }
}

}  // namespace hopfline::detail
