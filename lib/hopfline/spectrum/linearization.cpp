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

/// Appends the nodes not yet seen below `start`, each after all that it leads to.
void finish_from(int start, const std::vector<std::vector<int>>& successors, std::vector<bool>& seen,
                 std::vector<int>& finished) {
  std::vector<std::pair<int, std::size_t>> path;
  const auto enter = [&](int node) {
    if (!seen[node]) path.emplace_back(node, 0);
    seen[node] = true;
  };
  for (enter(start); !path.empty();) {
    auto& [node, next] = path.back();
    if (next < successors[node].size()) {
      enter(successors[node][next++]);
    } else {
      finished.push_back(node);
      path.pop_back();
    }
  }
}

/// The strongly connected block of each state, by Kosaraju's two searches.
std::vector<int> blocks_of(const Tape& tape) {
  std::vector<std::vector<int>> forward(tape.states);
  std::vector<std::vector<int>> backward(tape.states);
  for (const JacobianEntry& entry : tape.entries) {
    forward[entry.row].push_back(entry.column);
    backward[entry.column].push_back(entry.row);
  }
  std::vector<bool> seen(tape.states);
  std::vector<int> order;
  for (int state = 0; state < tape.states; ++state) finish_from(state, forward, seen, order);
  seen.assign(tape.states, false);
  std::vector<int> blocks(tape.states);
  std::reverse(order.begin(), order.end());
  for (const int root : order) {
    std::vector<int> members;
    finish_from(root, backward, seen, members);
    for (const int member : members) blocks[member] = root;
  }
  return blocks;
}

std::vector<int> spanning_pairs_of(const Layout& layout) {
  std::vector<std::vector<int>> pairs_in_row(layout.states);
  for (int index = 0; index < std::ssize(layout.entries); ++index) {
    if (layout.mirror[index] >= 0) pairs_in_row[layout.entries[index].row].push_back(index);
  }
  std::vector<int> tree;
  std::vector<bool> seen(layout.states);
  const auto grow_from = [&](int state) {
    seen[state] = true;
    for (const int index : pairs_in_row[state]) {
      if (seen[layout.entries[index].column]) continue;
      seen[layout.entries[index].column] = true;
      tree.push_back(index);
    }
  };
  std::size_t next = 0;
  for (int state = 0; state < layout.states; ++state) {
    if (!seen[state]) grow_from(state);
    while (next < tree.size()) grow_from(layout.entries[tree[next++]].column);
  }
  return tree;
}

}  // namespace

void Linearization::read_delays_and_masses(const Evaluator& equations) {
  delays.resize(equations.tape().delays.size());
  masses.resize(equations.tape().masses.size());
  for (std::size_t lag = 0; lag < delays.size(); ++lag) delays[lag] = equations.delay(lag);
  for (std::size_t k = 0; k < masses.size(); ++k) masses[k] = equations.mass(k);
}

Layout::Layout(const Tape& tape)
    : states(tape.states),
      own_states(tape.own_states()),
      hidden(tape.model->hidden),
      entries(tape.entries),
      pattern(states, positions_of(tape)),
      mirror(entries.size(), -1) {
  const std::vector<int> blocks = blocks_of(tape);
  std::map<std::pair<int, int>, int> seen;
  for (int index = 0; index < static_cast<int>(entries.size()); ++index) {
    const JacobianEntry& entry = entries[index];
    if (blocks[entry.row] != blocks[entry.column]) feedforward.push_back(index);
    if (entry.lag != 0) continue;
    seen[{entry.row, entry.column}] = index;
    if (const auto transpose = seen.find({entry.column, entry.row}); transpose != seen.end()) {
      mirror[index] = transpose->second;
      mirror[transpose->second] = index;
    }
  }
  spanning_pairs = spanning_pairs_of(*this);
}

}  // namespace hopfline::detail
