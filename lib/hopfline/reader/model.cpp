#include "hopfline/model.hpp"

#include "hopfline/reader/builder.hpp"

namespace hopfline {

Model Model::load(const std::filesystem::path& file) {
  return parse(detail::read_bytes(file), file.string());
}

Model Model::parse(std::string_view text, const std::string& name) {
  detail::Messages messages(name);
  const detail::DecodedText decoded = detail::decode(text, messages);
  const auto statements = std::make_shared<detail::Statements>(detail::parse_statements(decoded, messages));
  std::shared_ptr<detail::ModelData> data = detail::build_model(statements, messages, {});
  data->text = detail::to_utf8(decoded.characters);
  return Model(std::move(data));
}

const std::vector<std::string>& Model::states() const { return data_->states; }

const std::vector<NamedValue>& Model::parameters() const { return data_->parameters; }

}  // namespace hopfline
