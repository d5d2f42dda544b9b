// What each build with the real Android Gradle Plugin needs, so that it stays offline.
import { ANDROID_PLUGIN, tool } from './setup.js';

export const PROPERTIES = `android.builder.sdkDownload=false
android.aapt2FromMavenOverride=${tool('android-sdk/build-tools/36.0.0/aapt2')}`;
/** A later Java would need the SDK's system modules. */
export const ANDROID = `namespace = "org.example"; compileSdk = 30; buildToolsVersion = "36.0.0"
  defaultConfig { minSdk = 26; versionCode = 1 }; lint.checkReleaseBuilds = false
  compileOptions { sourceCompatibility = JavaVersion.VERSION_1_8; targetCompatibility = JavaVersion.VERSION_1_8 }`;
export const SDK = { 'local.properties': `sdk.dir=${tool('android-sdk')}` };
export const WITH_PLUGIN = `buildscript { dependencies { classpath fileTree('${ANDROID_PLUGIN}') } }`;

/** The files of a root project whose modules are in Java. */
export const ANDROID_ROOT = {
  ...SDK,
  'gradle.properties': `${PROPERTIES}\nandroid.builtInKotlin=false`,
  'build.gradle': WITH_PLUGIN,
};
