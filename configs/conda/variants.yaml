# The compilers for recipe.yaml. glibc 2.28 is that of RHEL 8.
c_compiler_version: ["15"]
cxx_compiler_version: ["15"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
