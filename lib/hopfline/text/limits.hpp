#pragma once

#include <cstddef>

// Sizes past which input is refused. docs/models.md lists them.
namespace hopfline::detail::limits {

inline constexpr std::size_t file_bytes = 2'000'000;
inline constexpr std::size_t expanded_characters = 16'000'000;
inline constexpr std::size_t array_length = 100'000;
inline constexpr int nesting = 200;
inline constexpr std::size_t expansion_steps = 8'000'000;
inline constexpr std::size_t graph_nodes = 2'000'000;
inline constexpr std::size_t derivative_steps = 8'000'000;
inline constexpr std::size_t delays = 1000;
inline constexpr std::size_t delays_with_integrals = 10'000;
inline constexpr std::size_t derivative_order = 10;
inline constexpr std::size_t hidden_states = 100'000;

}  // namespace hopfline::detail::limits
