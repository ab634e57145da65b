#pragma once

#include "trace/formats/known_layouts.hpp"
#include "trace/formats/text_layout.hpp"

/// Recognises the known layouts, and gives a file's columns the meaning that their entry states.
namespace cachenet {

/// Whether a column is the field that an entry names, in any case and spacing. A nested key of JSON
/// is also the field that its end names.
bool is_field_named(std::string_view column, std::string_view name);

/// Returns the first known layout whose keys the header has, or null.
const KnownLayout* layout_with_keys(const std::vector<std::string>& header);

/// Returns the names of the columns of a known table without a header.
std::vector<std::string> names_of_columns(const KnownLayout& known);

/// Returns the signs of a list such as `status=<status> bytes=#` for the fields that `names` has.
std::vector<ColumnShape> signs_among(const std::vector<std::string>& names, std::string_view list);

/// Whether a row has all of the signs. Up to half of their values may be missing.
bool has_all_signs(Fields row, std::span<const ColumnShape> signs);

/// Whether most of the first rows of a table have the columns of a known layout.
bool has_columns_of(const KnownLayout& known, const std::vector<Row>& rows);

/// Gives the columns the roles and signs that `layout.known` states. `names` has their names.
void apply_known_layout(TextLayout& layout, const std::vector<std::string>& names);

}  // namespace cachenet
