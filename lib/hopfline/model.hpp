#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace hopfline {

namespace detail {
struct ModelData;
}

struct NamedValue {
  std::string name;
  double value = 0;
};

/// A system of delay differential equations. Immutable, cheap to copy and safe to share between threads.
class Model {
 public:
  /// Reads an `.ode` file. Throws InputError.
  static Model load(const std::filesystem::path& file);
  /// Reads the text of an `.ode` file; `name` stands for the file in messages. Throws InputError.
  static Model parse(std::string_view text, const std::string& name = "model");

  /// In the order of the equations.
  [[nodiscard]] const std::vector<std::string>& states() const;
  [[nodiscard]] const std::vector<NamedValue>& parameters() const;

  /// For the library's own use.
  [[nodiscard]] const detail::ModelData& data() const { return *data_; }

 private:
  explicit Model(std::shared_ptr<const detail::ModelData> data) : data_(std::move(data)) {}

  std::shared_ptr<const detail::ModelData> data_;
};

}  // namespace hopfline
