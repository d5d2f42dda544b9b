package methodhook;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;

/** The installed update. Only the build that wrote it reads it, so its format may change with each. */
final class UpdateState {
  private static final int DIGEST_BYTES = 32;

  String folder;
  int sequence;
  /** Its main class, or its factory. */
  String entryPoint;
  boolean hasOwnRuntime;
  boolean hasResources;
  /** Of the files in its folder. */
  byte[] digest = new byte[DIGEST_BYTES];

  /** Null if the file is absent, damaged, or from another released build. */
  static UpdateState read(File file, byte[] build) {
    try {
      DataInputStream in = new DataInputStream(new ByteArrayInputStream(Disk.read(file, 1 << 20)));
      UpdateState state = new UpdateState();
      state.folder = in.readUTF();
      state.sequence = in.readInt();
      state.entryPoint = in.readUTF();
      state.hasOwnRuntime = in.readBoolean();
      state.hasResources = in.readBoolean();
      in.readFully(state.digest);
      return Arrays.equals(state.toBytes(build), Disk.read(file, 1 << 20)) ? state : null;
    } catch (IOException unusable) {
      return null;
    }
  }

  /** They end in a digest of themselves and of the released build. */
  byte[] toBytes(byte[] build) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeUTF(folder);
    out.writeInt(sequence);
    out.writeUTF(entryPoint);
    out.writeBoolean(hasOwnRuntime);
    out.writeBoolean(hasResources);
    out.write(digest);
    java.security.MessageDigest check = Disk.sha256();
    check.update(build);
    out.write(check.digest(bytes.toByteArray()));
    return bytes.toByteArray();
  }
}
