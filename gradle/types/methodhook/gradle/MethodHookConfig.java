package methodhook.gradle;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The settings under one name. A path is anything that Project.files takes. */
public class MethodHookConfig {
  private final String name;
  private final List<Object> configs = new ArrayList<>();
  private final List<Object> hooks = new ArrayList<>();
  private final List<Object> classpath = new ArrayList<>();
  private final List<String> arguments = new ArrayList<>();
  private final List<String> leftOut = new ArrayList<>();
  private Object released;
  private Integer sequence;
  private Object mapping;
  private Object signingConfig;
  private boolean replaceOutput;
  private boolean beforeShrinking;

  public MethodHookConfig(String name) { this.name = name; }

  public String getName() { return name; }

  public void addConfig(Object path) { configs.add(path); }
  public List<Object> getConfigs() { return configs; }

  public void addHooks(Object path) { hooks.add(path); }
  public List<Object> getHooks() { return hooks; }

  public void addClasspath(Object path) { classpath.add(path); }
  public List<Object> getClasspath() { return classpath; }

  public void args(String... more) { Collections.addAll(arguments, more); }
  public List<String> getArguments() { return arguments; }

  /** For a JAR. An Android variant brings its own. */
  public Object getMapping() { return mapping; }
  public void setMapping(Object path) { mapping = path; }

  /** Anything with storeFile, storePassword, keyAlias and keyPassword, such as a map. */
  public Object getSigningConfig() { return signingConfig; }
  public void setSigningConfig(Object value) { signingConfig = value; }

  /** The build's own artifact is the hooked one. */
  public boolean getReplaceOutput() { return replaceOutput; }
  public void setReplaceOutput(boolean value) { replaceOutput = value; }

  /** Hooks the classes before D8 or R8 sees them. */
  public boolean getBeforeShrinking() { return beforeShrinking; }
  public void setBeforeShrinking(boolean value) { beforeShrinking = value; }

  /** A copy of the folder that the task wrote for the released build. */
  public Object getReleased() { return released; }
  public void setReleased(Object folder) { released = folder; }

  /** Higher than that of each earlier fix or update. */
  public Integer getSequence() { return sequence; }
  public void setSequence(Integer value) { sequence = value; }

  /** Classes, resources or entries whose changes a hot fix does not bring. */
  public void leaveOut(String... patterns) { Collections.addAll(leftOut, patterns); }
  public List<String> getLeftOut() { return leftOut; }
}
