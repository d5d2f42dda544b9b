package dalvik.system;

public class BaseDexClassLoader extends ClassLoader {}
