import java.nio.file.*;
import java.util.*;
import java.util.zip.*;
import org.objectweb.asm.*;

/** Stubs OUT JAR...: the classes that an app can name, without their code, as in android.jar. */
public class Stubs {
  static final int VISIBLE = Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED;

  public static void main(String[] args) throws Exception {
    Map<String, ClassReader> all = new TreeMap<>();
    for (String jar : Arrays.asList(args).subList(1, args.length)) {
      try (ZipFile zip = new ZipFile(jar)) {
        for (ZipEntry entry : Collections.list(zip.entries())) {
          if (!entry.getName().matches("(android|java|dalvik)/.*\\.class")) continue;
          ClassReader reader = new ClassReader(zip.getInputStream(entry));
          all.putIfAbsent(reader.getClassName(), reader);
        }
      }
    }
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(Path.of(args[0])))) {
      for (ClassReader reader : all.values()) {
        if (reader.getClassName().matches(".*\\$(\\d|Stub|\\$).*|android/hardware/\\w+/V\\d.*")) continue;
        out.putNextEntry(new ZipEntry(reader.getClassName() + ".class"));
        out.write(stub(reader));
      }
    }
  }

  static byte[] stub(ClassReader reader) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    reader.accept(new ClassVisitor(Opcodes.ASM9) {
      @Override public void visit(int version, int access, String name, String signature, String parent, String[] interfaces) {
        writer.visit(Opcodes.V1_8, access & 0xffff, name, signature, parent, interfaces);
      }

      @Override public void visitInnerClass(String name, String outer, String inner, int access) {
        if (outer != null && (access & VISIBLE) != 0) writer.visitInnerClass(name, outer, inner, access);
      }

      @Override public FieldVisitor visitField(int access, String name, String type, String signature, Object value) {
        if ((access & VISIBLE) != 0) writer.visitField(access, name, type, signature, value);
        return null;
      }

      @Override public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
        if ((access & VISIBLE) == 0) return null;
        MethodVisitor method = writer.visitMethod(access & ~Opcodes.ACC_SYNCHRONIZED, name, type, signature, thrown);
        if ((access & (Opcodes.ACC_ABSTRACT | Opcodes.ACC_NATIVE)) != 0) return null;
        method.visitInsn(Opcodes.ACONST_NULL);
        method.visitInsn(Opcodes.ATHROW);
        method.visitMaxs(0, 0);
        return null;
      }
    }, ClassReader.SKIP_CODE);
    return writer.toByteArray();
  }
}
