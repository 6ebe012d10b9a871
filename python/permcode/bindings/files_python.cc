// SPDX-License-Identifier: GPL-3.0-or-later
// Files as parts with repair, for permcode.link.
#include "binding.h"
#include "transfer/file_assembler.h"
#include "transfer/file_splitter.h"

namespace gr::permcode {
namespace {

bytes bytes_of(const py::bytes& data)
{
    const std::string_view view = data;
    return { view.begin(), view.end() };
}

py::bytes python_bytes(const bytes& data)
{
    return { reinterpret_cast<const char*>(data.data()), data.size() };
}

} // namespace

void bind_files(py::module& module)
{
    py::class_<file_splitter>(module, "_file_splitter")
        .def(py::init([](const py::bytes& contents, std::size_t max_payload,
                         std::optional<double> repair) {
                 return file_splitter(bytes_of(contents), max_payload, repair);
             }),
             "contents"_a, "max_payload"_a, "repair"_a = py::none())
        .def_property_readonly_static(
            "size_limit", [](const py::object&) { return limits::file_bytes; })
        .def_property_readonly("data_parts", &file_splitter::data_parts)
        .def_property_readonly("parts", &file_splitter::parts)
        .def("payload", [](file_splitter& self, std::size_t number) {
            return python_bytes(self.payload(number));
        });

    using piece = received_file::piece;
    py::class_<piece>(module, "_file_piece")
        .def_readonly("offset", &piece::offset)
        .def_property_readonly("data",
                               [](const piece& self) { return python_bytes(self.data); });

    py::class_<received_file>(module, "_received_file")
        .def_readonly("size", &received_file::size)
        .def_readonly("checksum", &received_file::checksum)
        .def_readonly("complete", &received_file::complete)
        .def_readonly("repaired_parts", &received_file::repaired_parts)
        .def_readonly("pieces", &received_file::pieces)
        .def_property_readonly("missing", &received_file::missing)
        .def_property_readonly("fault", &received_file::fault);

    py::class_<file_assembler>(module, "_file_assembler")
        .def(py::init<>())
        .def("push",
             [](file_assembler& self, const py::bytes& payload) {
                 return self.push(bytes_of(payload));
             })
        .def("finish", &file_assembler::finish)
        .def_property_readonly("malformed_parts", &file_assembler::malformed_parts)
        .def_property_readonly("unknown_version_parts",
                               &file_assembler::unknown_version_parts);
}

} // namespace gr::permcode
